"""Text from outside, decoded strictly: MicroPython lets surrogates and overlong forms through."""


def utf8(raw: "bytes | bytearray") -> str:
    text = str(raw, "utf-8")
    if len(text) == len(raw):  # ASCII
        return text
    # By bytes, because MicroPython keeps each character that a text is cut into for ever.
    for at in range(len(raw) - 1):
        pair = raw[at] << 8 | raw[at + 1]
        is_overlong = 0xC000 <= pair < 0xC200 or 0xE000 <= pair < 0xE0A0 or 0xF000 <= pair < 0xF090
        if is_overlong or 0xEDA0 <= pair < 0xEE00 or pair >= 0xF490:
            raise ValueError
    return text
