"""The tasks that run beside measuring and the bus.

Each imports its own code, so that one that cannot even load takes nothing else with it.
"""

if False:  # types only
    from collections.abc import Awaitable, Callable
    from typing import Any

    from app.web.parts import Parts

    Service = tuple[str, Callable[[], Awaitable[None]]]


def wanted(parts: "Parts", hardware: "Any") -> "list[Service]":
    """The name and the function of each. A new one goes here."""
    controller: Any = parts.system

    async def wifi() -> None:
        from app.network import manager

        await manager.run(controller)

    async def web() -> None:
        from app.web import server

        await server.serve(controller)

    async def trial() -> None:
        from app.update import trial

        await trial.confirm(controller)

    return [("wifi", wifi), ("web", web), ("trial", trial)]
