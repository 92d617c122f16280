"""How a setting is declared. This runs in the build; the device gets compact forms."""

if False:  # types only
    from collections.abc import Iterable
    from typing import Any

_PIECE_BYTES = 400


class Kind:
    """What a setting accepts. `options` describe its choices for the pages."""

    def __init__(
        self, name: str, accepted: "Any" = None, options: "list[dict[str, Any]] | None" = None
    ) -> None:
        self.name = name
        self.accepted = accepted
        self.options = options


def choice(*values: "str | int") -> Kind:
    """Modbus numbers the choices by their position, so a new one goes at the end."""
    return Kind("choice", values)


def labelled(*pairs: "tuple[str, str]") -> Kind:
    """A choice of (value, what the pages call it)."""
    return described([{"value": value, "label": label} for value, label in pairs])


def described(options: "list[dict[str, Any]]") -> Kind:
    """A choice whose options have a `value`, a `label`, and whatever else the pages need."""
    return Kind("choice", tuple(option["value"] for option in options), options)


def integer(lowest: int, highest: int) -> Kind:
    return Kind("integer", (lowest, highest))


def number(lowest: float, highest: float) -> Kind:
    return Kind("number", (lowest, highest))


def pressure(lowest: float, highest: "float | None") -> Kind:
    """A number in mbar, or a text with its unit."""
    return Kind("pressure", (lowest, highest))


def text(shortest: int, longest: int) -> Kind:
    """The lengths are in bytes."""
    return Kind("text", (shortest, longest))


def hostname(longest: int) -> Kind:
    return Kind("hostname", (1, longest))


def hostnames(longest: int) -> Kind:
    """Whole names, such as gauge.lab.example, between spaces."""
    return Kind("hostnames", (1, longest))


def pin(*numbers: int) -> Kind:
    """One of these GPIOs. The chip's rules may refuse more."""
    return Kind("pin", numbers)


OUTPUT = Kind("output", (1, 24))  # a GPIO's number, or a text that the board's rules judge
ADDRESS = Kind("address")  # IPv4
FLAG = Kind("flag")


class Setting:
    def __init__(
        self,
        key: str,
        label: str,
        kind: Kind,
        default: "Any",
        *,
        unit: "str | None" = None,
        hint: "str | None" = None,
        when: "dict[str, tuple[Any, ...]] | None" = None,
        advanced: bool = False,
        optional: bool = False,
        restart: bool = False,
        secret: bool = False,
        internal: bool = False,
        unique: bool = False,
    ) -> None:
        self.key = key
        self.label = label
        self.kind = kind
        self.default = default
        self.unit = "mbar" if kind.name == "pressure" else unit
        self.hint = hint
        self.when = when  # the pages show it only while these settings have one of these values
        self.advanced = advanced  # the pages fold it away
        self.optional = optional or (default in (None, "") and not unique)  # null or empty will do
        self.restart = restart  # takes effect at the next start
        self.secret = secret  # never read back, never in a backup
        self.internal = internal  # set by the firmware alone
        self.unique = unique  # defaults to a name that is unique to the board
        self.group = ""

    def numbered(self, number: int) -> "Setting":
        """A copy with this number in place of each #."""
        copy = Setting(self.key, self.label, self.kind, self.default)
        copy.unit, copy.hint = self.unit, self.hint
        copy.advanced, copy.optional, copy.restart = self.advanced, self.optional, self.restart
        copy.secret, copy.internal, copy.unique = self.secret, self.internal, self.unique
        copy.key = self.key.replace("#", str(number))
        copy.label = self.label.replace("#", str(number))
        copy.group = self.group.replace("#", str(number))
        if self.when:
            copy.when = {key.replace("#", str(number)): shown for key, shown in self.when.items()}
        return copy


def group(title: str, *settings: Setting) -> "list[Setting]":
    """Settings that the pages show under one heading."""
    for setting in settings:
        setting.group = title
    return list(settings)


def for_each(numbers: "Iterable[int]", settings: "list[Setting]") -> "list[Setting]":
    return [setting.numbered(number) for number in numbers for setting in settings]


def in_pieces(texts: "Iterable[str]", between: str) -> "tuple[str, ...]":
    """The texts joined into short strings, since a small heap has no hole for a long one."""
    pieces: list[str] = []
    for each in texts:
        if pieces and len(pieces[-1]) + len(each) < _PIECE_BYTES:
            pieces[-1] += between + each
        else:
            pieces.append(each)
    return tuple(pieces)
