"""Makes a compositor's frames fail, by taking DRM master from it without notice: `master.py PID drop|set`."""

import ctypes
import fcntl
import os
import sys
from pathlib import Path

PIDFD_GETFD = 438
REQUESTS = {"set": 0x641E, "drop": 0x641F}

pid = int(sys.argv[1])
theirs = next(int(fd.name) for fd in Path(f"/proc/{pid}/fd").iterdir() if str(fd.readlink()) == "/dev/dri/card0")
fcntl.ioctl(ctypes.CDLL(None).syscall(PIDFD_GETFD, os.pidfd_open(pid), theirs, 0), REQUESTS[sys.argv[2]])
