"""How long a new user waits for the demo campaign.

python benchmarks/demo.py
"""

import tempfile
import time

from core.workspace import Workspace


def main():
    with tempfile.TemporaryDirectory() as folder, Workspace(folder) as workspace:
        start = time.time()
        workspace.jobs.wait(workspace.campaigns.add_example("demo").id)
        print(f"Runs, models and estimates: {time.process_time():.1f} s of CPU time")
        ended = [workspace.jobs.wait(job.id) for job in workspace.jobs.all()]
        for job in sorted(ended, key=lambda job: job.finished):
            print(f"{job.finished - start:6.1f} s  {job.name}: {job.state} {job.error}")


if __name__ == "__main__":
    main()
