"""Work for the second process, which has to import it."""

import os
import time


def own_id(progress):
    print("A library's chatter")
    progress(0.5, "Half")
    return os.getpid()


def fail(error, progress):
    raise error


def die(progress):
    os._exit(9)


def hang(progress):
    progress(0.0, str(os.getpid()))
    time.sleep(600)
