"""Starts the tasks of `app.service_list`, which leaves the heap in between."""

if False:  # types only
    from collections.abc import Awaitable

    from app.boards.parts import Hardware
    from app.service_list import Start
    from app.web.parts import Parts

    Service = tuple[str, Start]


def wanted(parts: "Parts", hardware: "Hardware") -> "list[Service]":
    """The name of each that is switched on, and what starts it, also after a crash."""
    from app.service_list import offered

    services = []
    for index, (is_on, name, _) in enumerate(offered(parts, hardware)):
        if is_on:
            services.append((name, _starter(index, parts, hardware)))
    return services


def _starter(index: int, parts: "Parts", hardware: "Hardware") -> "Start":
    def start() -> "Awaitable[None]":
        from app.service_list import offered

        return offered(parts, hardware)[index][2]()

    return start
