"""Random histories of pressures, faults and settings, judged by the chamber's true pressure.

The real store, channels and rules play each history on MicroPython. A limit counts as it was
snapped when it was written, whatever has changed since.
"""

import math
import random
from dataclasses import dataclass, field

import pytest

from host_tests.switching.heads import HEADS
from vacuum import presets

STEPS = 45
# By output: the prefix of its keys, its mode's key, and the keys of its limits.
RULES = {
    0: ("ch1.relay", "ch1.low", "ch1.high"),
    1: ("ch2.relay", "ch2.low", "ch2.high"),
    2: ("relay3.mode", "relay3.low", "relay3.high"),
    3: ("relay4.mode", "relay4.low", "relay4.high"),
    5: ("ch2.enable", "ch2.on_below", "ch2.off_above"),
}
PLAYER = """
    for steps in histories:
        rig = Rig({"ch1.filter_ms": 0, "ch2.filter_ms": 0})
        for changes, volts, wait_ms in steps:
            before = [pin.closings for pin in rig.relays]
            rig.set(changes)
            for index in (0, 1):
                rig.volts(volts[index], index)
            rig.run(wait_ms)
            pins = [[bool(pin.level), pin.closings - old] for pin, old in zip(rig.relays, before)]
            see([pins, {key: rig.store[key] for key in changes}, [rig.reading(0), rig.reading(1)]])
"""


@dataclass
class World:
    settings: dict = field(default_factory=dict)
    mbar: float = 1013.25
    errors: tuple = (None, None)
    saturates: bool = False

    def head(self, index):
        return HEADS[self.settings.get(f"ch{index + 1}.gauge", "tpr280")]

    def gas(self, index):
        return self.settings.get(f"ch{index + 1}.gas_factor", 1)

    def indicated(self, index):
        """The gas that the factor is for fills the chamber up to 1 mbar; above, air has come in."""
        head, in_gas = self.head(index), self.mbar / self.gas(index)
        return self.mbar if head.kind == "manometer" or in_gas > 1 else in_gas

    def volts(self, index):
        error = self.errors[index]
        own = self.head(index).volts(self.indicated(index), self.saturates)
        return own if error is None else error

    def source(self, output):
        """The channels that an output follows."""
        name = self.settings.get(f"relay{output + 1}.source", "ch1")
        follows = {"ch1": (0,), "ch2": (1,), "combined": (0, 1)}[name]
        return {0: (0,), 1: (1,), 5: (0,)}.get(output, follows)

    def rule(self, output):
        """The sign of its mode, and the pressures at which it closes and releases."""
        mode_key, *keys = RULES[output]
        mode = self.settings.get(mode_key, "always" if output == 5 else "below")
        limits = sorted(self.settings[key] for key in keys if self.settings.get(key))
        if mode not in ("below", "above", "auto") or not limits:
            return None
        sign = -1 if mode == "above" else 1
        closes, releases = limits[::sign][0], limits[::sign][-1]
        return sign, closes, releases if releases != closes else closes * (1 + sign / 10)


def pressure_near(generator, head):
    if generator.random() < 0.25:
        return generator.choice((1013.25, 1000, head.highest, head.lowest, 1e-11))
    span = math.log10(head.lowest) - 1, min(math.log10(head.highest) + 1, 3)
    return 10 ** generator.uniform(*span)


def random_change(generator, world, outputs, gauges):
    output = generator.choice(outputs)
    index = world.source(output)[-1]
    prefix, head = f"ch{index + 1}.", world.head(index)
    mode_key, *keys = RULES[output]
    modes = ("auto", "auto", "always") if output == 5 else ("below", "below", "above", "off")
    limits = {
        key: generator.choice((None, *[pressure_near(generator, head)] * 5, head.highest * 0.95))
        for key in keys
    }
    gauge = {prefix + "gauge": generator.choice(gauges)}
    choices = [
        limits,
        limits | {mode_key: generator.choice(modes)},
        gauge,
        gauge | limits,
        {"unit": generator.choice(("mbar", "Pa", "mTorr"))},
    ]
    if head.kind != "manometer":
        choices.append({prefix + "gas_factor": generator.choice((0.5, 1, 1.7, 5.9))})
    if output in (2, 3):
        source = generator.choice(("ch1", "ch2", "combined"))
        choices.append(limits | {f"relay{output + 1}.source": source})
    return generator.choice(choices)


def random_history(name, outputs):
    """Steps of (changes, the world afterwards). Every history comes back to its own head."""
    generator = random.Random(name)
    gauges = [name, name, *generator.sample(sorted(known_heads()), 2)]
    world = World()
    changes = {"ch1.gauge": name, "ch2.gauge": gauges[-1]}
    shared = [HEADS[gauge] for gauge in changes.values()]
    low, high = max(head.lowest for head in shared), min(head.highest for head in shared)
    if 2 in outputs and low * 4 < high:
        changes["combined.crossover"] = math.sqrt(low * high)
    for _ in range(STEPS):
        world = World(world.settings | changes, world.mbar, world.errors, world.saturates)
        for index in (0, 1):
            if world.head(index).kind == "manometer":
                world.settings[f"ch{index + 1}.gas_factor"] = 1
            if f"ch{index + 1}.gauge" in changes:
                world.errors = (None, None)
        yield changes, world
        chance, changes = generator.random(), {}
        world = World(world.settings, world.mbar, world.errors, world.saturates)
        if chance < 0.45:
            changes = random_change(generator, world, outputs, gauges)
        elif chance < 0.9:
            world.mbar = pressure_near(generator, world.head(generator.randrange(2)))
            world.errors, world.saturates = (None, None), generator.random() < 0.5
        else:
            world.errors = tuple(
                generator.choice((None, *world.head(index).errors)) for index in (0, 1)
            )


def known_heads():
    return [name for name in HEADS if name in presets.NAMES]


def must_be_released(world, output):
    if not (rule := world.rule(output)):
        return output != 5 or world.settings.get("ch2.enable") == "auto"
    sign, _, releases = rule
    heads = world.source(output)
    if all(world.errors[index] is not None for index in heads):
        return True
    margin = max(world.head(index).resolution(world.indicated(index)) for index in heads)
    if len(heads) == 2:
        # In the blend one head may be at the end of its range, or wrong by its gas factor.
        margin *= 2 * max(max(world.gas(index), 1 / world.gas(index)) for index in heads)
    return (world.mbar / releases) ** sign > margin


def must_be_closed(world, output):
    """Where a working head sees well inside its range that the condition holds."""
    rule, heads = world.rule(output), world.source(output)
    if not rule or output == 5 or len(heads) == 2:
        return False
    (index,), (sign, closes, _) = heads, rule
    head, indicated = world.head(index), world.indicated(index)
    margin = head.resolution(indicated)
    limits = [world.settings.get(key) or closes for key in RULES[output][1:]]
    return (
        world.errors[index] is None
        and (index == 0 or world.settings.get("ch2.enable", "always") == "always")
        and head.lowest * margin < indicated < head.highest / margin
        and all(head.lowest * 0.9999 <= limit <= head.highest * 1.0001 for limit in limits)
        and all(
            (closes / (indicated * factor)) ** sign > margin for factor in (1, world.gas(index))
        )
    )


def faults(history, seen, outputs):
    limits, before, was_closed = {}, None, None
    for number, ((changes, world), (pins, held, readings)) in enumerate(zip(history, seen)):
        limits |= {
            key: held[key] for key in changes if any(key in keys[1:] for keys in RULES.values())
        }
        world.settings = world.settings | limits
        for output in outputs:
            closed, closings = pins[output]
            fault = None
            if closed and must_be_released(world, output):
                fault = "is closed on the wrong side"
            elif must_be_closed(world, output):
                mode_key = RULES[output][0]
                held_throughout = before and must_be_closed(before, output) and was_closed[output]
                same_job = mode_key not in changes and not any("source" in key for key in changes)
                # A new head or gas brings a new signal, and the old one lasts for a sample.
                (index,) = world.source(output)
                same_signal = not changes or (before and before.volts(index) == world.volts(index))
                if not closed:
                    fault = "is not closed"
                elif closings and held_throughout and same_job and same_signal:
                    fault = "dropped"
            if fault:
                yield f"step {number}: output {output} {fault} after {changes} in {world}"
        for index in (0, 1):
            if world.errors[index] is not None and readings[index][0] is not None:
                yield f"step {number}: a number for the error signal in {world}"
        before, was_closed = world, [closed for closed, _ in pins]


def test_every_preset_has_a_head_here():
    assert set(presets.NAMES[2:]) <= set(HEADS)


@pytest.mark.parametrize("outputs", [(0, 1), (0, 2, 3, 5)], ids=["relays 1 and 2", "the others"])
def test_no_output_is_closed_on_the_wrong_side_or_drops_while_its_condition_holds(play, outputs):
    histories = [list(random_history(name, outputs)) for name in known_heads()]
    # A head that has been switched on needs two seconds to settle.
    scripts = [
        [
            (
                changes,
                [world.volts(0), world.volts(1)],
                2300 if 5 in outputs and number % 15 == 14 else 140,
            )
            for number, (changes, world) in enumerate(history)
        ]
        for history in histories
    ]
    seen = play(PLAYER, histories=scripts)
    found = [
        fault
        for number, history in enumerate(histories)
        for fault in faults(history, seen[number * STEPS :], outputs)
    ]
    assert not found, f"{len(found)} faults, among them:\n" + "\n".join(found[:5])
    assert all(sum(pins[output][1] for pins, _, _ in seen) > 20 for output in outputs)
