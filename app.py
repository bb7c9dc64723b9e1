"""The dashboard. `python app.py` opens it, and takes the flags of `wheelforce serve`."""

import sys

from server.application import create_app

__all__ = ["create_app"]

if __name__ == "__main__":
    from cli.main import main

    main(["serve", *sys.argv[1:]])
