"""A change that is made in steps, and another that comes between any two of them."""

import textwrap

STEPS = 14  # more than a change takes
OVERLAP = """
import asyncio

async def overlap(steps, slow, meanwhile):
    task = asyncio.create_task(rig.store.change(slow))
    for _ in range(steps):
        await asyncio.sleep(0)
    was_late = task.done()
    meanwhile()
    await task
    return was_late
"""


def overlapping(play, scenario):
    """What the scenario sees for each step. Its last one must have come after the slow change."""
    body = textwrap.indent(textwrap.dedent(scenario), "    ")
    seen = play(f"{OVERLAP}\nfor steps in range({STEPS}):{body}")
    assert [was_late for was_late, *_ in seen] == sorted(was_late for was_late, *_ in seen)
    assert seen[-1][0] and not seen[0][0]
    return [result for _, *result in seen]


def test_a_limit_that_is_written_meanwhile_is_kept_and_switches_the_relay(play):
    seen = overlapping(
        play,
        """
        rig = Rig(low=1.0, high=5.0, filter_ms=0)
        closed = rig.hold_at(4)[2]
        late = asyncio.run(overlap(steps, {"unit": "Pa"}, lambda: rig.set(low=1e-3, high=2e-3)))
        released = not rig.hold_at(4)[2]
        rig.restart()
        see([late, bool(closed), released, rig.store["unit"], rig.store["ch1.high"]])
        """,
    )
    assert seen == [[True, True, "Pa", 2e-3]] * STEPS


def test_a_command_that_saves_nothing_leaves_no_relay_with_an_old_state(play):
    seen = overlapping(
        play,
        """
        rig = Rig({"ch2.gauge": "ikr251", "ch2.enable": "on"}, low=1.0, high=100.0, filter_ms=0)
        closed = rig.hold_at(4)[2]

        def command_and_release():
            rig.set({"ch2.enable": "on"})
            rig.hold_at(8.4)
            rig.hold_at(6.5)  # between the limits

        late = asyncio.run(overlap(steps, {"unit": "Pa"}, command_and_release))
        see([late, bool(closed), bool(rig.hold_at(6.5)[2]), rig.store["unit"]])
        """,
    )
    assert seen == [[True, False, "Pa"]] * STEPS
