"""A multi-touch screen made with uinput, as QEMU 7.2 has none.

Reads commands from the named pipe given: `down X Y` and `tap X Y` with fractions of the panel, and `unplug`.
"""

import fcntl
import os
import struct
import sys

EV_SYN, EV_KEY, EV_ABS = 0, 1, 3
BTN_TOUCH = 0x14A
ABS_X, ABS_Y, SLOT, POSITION_X, POSITION_Y, TRACKING_ID = 0, 1, 0x2F, 0x35, 0x36, 0x39
INPUT_PROP_DIRECT = 1
UI_DEV_CREATE, UI_DEV_SETUP, UI_ABS_SETUP = 0x5501, 0x405C5503, 0x401C5504
UI_SET_EVBIT, UI_SET_KEYBIT, UI_SET_PROPBIT = 0x40045564, 0x40045565, 0x4004556E
BUS_VIRTUAL = 6
RANGE = 4095


def create() -> int:
    device = os.open("/dev/uinput", os.O_WRONLY)
    fcntl.ioctl(device, UI_SET_EVBIT, EV_KEY)
    fcntl.ioctl(device, UI_SET_EVBIT, EV_ABS)
    fcntl.ioctl(device, UI_SET_KEYBIT, BTN_TOUCH)
    fcntl.ioctl(device, UI_SET_PROPBIT, INPUT_PROP_DIRECT)
    maxima = {ABS_X: RANGE, ABS_Y: RANGE, POSITION_X: RANGE, POSITION_Y: RANGE, SLOT: 9, TRACKING_ID: 65535}
    for axis, maximum in maxima.items():
        fcntl.ioctl(device, UI_ABS_SETUP, struct.pack("H6i", axis, 0, 0, maximum, 0, 0, 0))
    fcntl.ioctl(device, UI_DEV_SETUP, struct.pack("4H80sI", BUS_VIRTUAL, 1, 1, 1, b"Test Touchscreen", 0))
    fcntl.ioctl(device, UI_DEV_CREATE)
    return device


def report(device: int, events: list[tuple[int, int, int]]) -> None:
    os.write(device, b"".join(struct.pack("llHHi", 0, 0, *event) for event in [*events, (EV_SYN, 0, 0)]))


def main() -> None:
    # Being a writer too keeps the pipe from ending after each command.
    with open(os.open(sys.argv[1], os.O_RDWR)) as commands:
        device = create()
        for contact, line in enumerate(commands):
            match line.split():
                case ["down" | "tap" as verb, across, down]:
                    x, y = round(float(across) * RANGE), round(float(down) * RANGE)
                    axes = {TRACKING_ID: contact, POSITION_X: x, POSITION_Y: y, ABS_X: x, ABS_Y: y}
                    report(device, [*((EV_ABS, *axis) for axis in axes.items()), (EV_KEY, BTN_TOUCH, 1)])
                    if verb == "tap":
                        report(device, [(EV_ABS, TRACKING_ID, -1), (EV_KEY, BTN_TOUCH, 0)])
                case ["unplug"]:
                    return
                case _:
                    raise ValueError(line)


main()
