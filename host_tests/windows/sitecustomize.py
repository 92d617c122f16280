"""Wine 8 lacks CM_MapCrToWin32Err, which pyserial binds as soon as it is asked to list ports."""

import ctypes

_find = ctypes.WinDLL.__getitem__


def _find_or_stand_in(library, name):
    if name == "CM_MapCrToWin32Err":
        return ctypes.WINFUNCTYPE(*[ctypes.c_ulong] * 3)(lambda code, default: default)
    return _find(library, name)


ctypes.WinDLL.__getitem__ = _find_or_stand_in
