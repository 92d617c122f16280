"""The tasks that run beside measuring and the bus. A new one goes here.

Each imports its own code, so that one that cannot even load takes nothing else with it.
"""

if False:  # types only
    from collections.abc import Awaitable, Callable

    from app.boards.parts import Hardware
    from app.web.parts import Parts

    Start = Callable[[], Awaitable[None]]


def offered(parts: "Parts", hardware: "Hardware") -> "tuple[tuple[object, str, Start], ...]":
    """For each: whether it is switched on, its name, and what starts it."""
    store, events, system = parts.store, parts.events, parts.system

    def wifi() -> "Awaitable[None]":
        from app.network.radio import switch_on

        radio = parts.wifi = switch_on(store, system)
        return radio.run(events)

    def web() -> "Awaitable[None]":
        from app.web.server import serve

        return serve(parts)

    def pages_answer() -> "Awaitable[bool]":
        from app.web.probe import answers

        return answers(parts)

    def trial() -> "Awaitable[None]":
        from app.update.trial import confirm

        return confirm(parts.meter, events, system, pages_answer)

    def tpg() -> "Awaitable[None]":
        from app.network.tpg import Tpg

        return Tpg(store, system, parts.meter, parts.contacts).serve()

    def panel() -> "Awaitable[None]":
        from app.panel.service import run

        return run(hardware, store, events, system, parts.meter, parts.contacts)

    def ethernet() -> "Awaitable[None]":
        from app.network.ethernet import run

        return run(hardware, store, events, system)

    return (
        (True, "wifi", wifi),
        (True, "web", web),
        (True, "trial", trial),
        (store["tpg.tcp"], "tpg", tpg),
        (hardware.display, "panel", panel),
        (hardware.ethernet, "ethernet", ethernet),
    )
