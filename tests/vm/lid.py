"""A lid switch made with uinput. Reads `close` and `open` from the named pipe given."""

import fcntl
import os
import struct
import sys

EV_SYN, EV_SW, SW_LID = 0, 5, 0
UI_DEV_CREATE, UI_DEV_SETUP, UI_SET_EVBIT, UI_SET_SWBIT = 0x5501, 0x405C5503, 0x40045564, 0x4004556D
BUS_VIRTUAL = 6

# Being a writer too keeps the pipe from ending after each command.
with open(os.open(sys.argv[1], os.O_RDWR)) as commands:
    device = os.open("/dev/uinput", os.O_WRONLY)
    fcntl.ioctl(device, UI_SET_EVBIT, EV_SW)
    fcntl.ioctl(device, UI_SET_SWBIT, SW_LID)
    fcntl.ioctl(device, UI_DEV_SETUP, struct.pack("4H80sI", BUS_VIRTUAL, 1, 2, 1, b"Test Lid", 0))
    fcntl.ioctl(device, UI_DEV_CREATE)
    for line in commands:
        events = [(EV_SW, SW_LID, int(line.strip() == "close")), (EV_SYN, 0, 0)]
        os.write(device, b"".join(struct.pack("llHHi", 0, 0, *event) for event in events))
