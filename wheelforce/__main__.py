"""Start the command line."""

import sys

from wheelforce import ROOT


def main() -> None:
    sys.path.insert(0, str(ROOT))
    from cli.main import main as run_command

    run_command()


if __name__ == "__main__":
    main()
