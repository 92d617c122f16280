"""The steps of shrinking, in their order."""

import ast
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, islice

from vacgauge.program import compiler, mpy
from vacgauge.program.archive import ALL_NAMES, LOADER, Member
from vacgauge.program.imports import imported, reached
from vacgauge.program.staying import exception_classes, plan_of
from vacgauge.program.syntax import Trees, nodes
from vacgauge.shrink import (
    bytecode,
    constants,
    excerpts,
    handover,
    letting_go,
    merging,
    messages,
    names,
    outside,
    rare,
    symbols,
    unused,
)
from vacgauge.shrink.copies import Copier
from vacgauge.shrink.symbols import MARK

_LAUNCHERS_NAMES = {"run"}
# MicroPython's first five pools hold 620 names, and a sixth takes 4.5 kB. The rest of the 620 is
# for the launcher's names, and for the characters of users' texts.
MOST_NAMES = 560
_LONGEST_NAME_BYTES = 255


@dataclass
class _Compiled:
    bytecode: dict[str, mpy.Module]
    sources: Trees  # Machine code differs by chip, so these ship as text.


def shrunk(trees: Trees, stored: Iterable[str]) -> list[Member]:
    """All that the loader needs, and the loader itself.

    `stored` are texts that the program will hold for good, though not in its code.
    """
    plan, exceptions = plan_of(trees), exception_classes(trees)
    fixed, keywords = (
        outside.fixed_names(trees) | _LAUNCHERS_NAMES,
        outside.keywords(trees.values()),
    )
    as_values = symbols.mark_globals(trees) | {LOADER}
    constants.fold(trees)
    unused.drop_unused(trees, [LOADER], as_values, fixed)
    attributes = names.attributes(trees)
    titles = names.titles(trees, [*outside.MODULES, "m"]) | {LOADER: LOADER}

    fixed_or_anchored = fixed | handover.imports_of_classes(trees, plan.staying(trees))
    copier = Copier(trees, plan.always(trees))
    homes = rare.move_out(trees, plan.rarely_called, copier, keywords)
    unused.drop_unused(trees, [LOADER], as_values, fixed_or_anchored)
    apart = as_values | set(filter(compiler.is_source, trees))
    handover.hand_over(trees, plan.staying(trees), copier, apart, fixed)
    unused.drop_unused(trees, [LOADER], as_values, fixed_or_anchored)

    passing = set(trees) - plan.staying(trees)
    letting_go.insert(trees, passing)
    homes |= {new: homes.get(old, old) for new, old in messages.move_out(trees, exceptions).items()}
    parts = excerpts.cut(trees, passing - apart)
    homes |= {new: homes.get(old, old) for new, old in parts.items()}
    for name in set(trees) - set(reached([LOADER], lambda name: imported(trees[name], trees))):
        del trees[name]
    grouped = merging.groups(trees, plan, apart)
    remembered = plan.remembered(trees)
    staying = {name for name, members in grouped.items() if remembered.intersection(members)}
    always = plan.always(trees)
    merging.share_globals(trees, grouped)
    code = _compiled(trees, set(trees))
    guests = {name: titles[home] for name, home in copier.homes.items()}
    for name, module in code.bytecode.items():
        bytecode.name_for(module, titles[homes.get(name, name)], guests, exceptions)
        bytecode.trim(module, keywords)
        letting_go.wipe_stacks(module)

    lasting = {titles[homes.get(name, name)] for name in trees} | {*guests.values(), *keywords}
    lasting = lasting.union(
        *(bytecode.texts(code.bytecode[n]) for n in always & set(code.bytecode))
    )
    choices = names.short_names(lasting, fixed)
    spare = (key for key in choices if key not in {"m", *titles.values(), *outside.MODULES})
    keys = {name: titles.get(name) or next(spare) for name in grouped}
    _respell(code, grouped.values(), attributes, as_values, choices, fixed, keywords, keys)

    modules = {
        group: merging.joined([code.bytecode[name] for name in members], bytecode.MIXED)
        for group, members in grouped.items()
        if group in code.bytecode
    }
    lasting = lasting.union(keys.values(), *map(bytecode.identifiers, modules.values()))
    held = (bytecode.long_texts(modules[name]) for name in modules if name in always)
    lasting = _filled_up(lasting, chain(stored, *held))
    for module in modules.values():
        bytecode.sort_texts(module, lasting)
    members = [
        Member(keys[name], module.written(), stays=name in staying)
        for name, module in modules.items()
    ]
    for name, tree in code.sources.items():
        text = compiler.as_source(name, tree, keys)
        members.append(Member(keys[name], text, is_source=True, stays=name in staying))
    return [*members, _all_names(lasting - outside.BUILT_IN)]


def shrunk_for(trees: Trees, wanted: set[str], scripts: Iterable[bytes]) -> list[Member]:
    """Under their own names and unmerged, for scripts that have imported those `wanted`."""
    used = set[str]().union(*map(outside.identifiers, scripts))
    exceptions = exception_classes(trees)
    fixed, keywords = outside.fixed_names(trees) | used, outside.keywords(trees.values()) | used
    as_values = symbols.mark_globals(trees) | wanted
    constants.fold(trees)
    unused.drop_unused(trees, wanted, as_values, fixed)
    attributes = names.attributes(trees)
    code = _compiled(trees, set())
    for name, module in code.bytecode.items():
        bytecode.name_for(module, name, {}, exceptions)
        bytecode.trim(module, keywords)
    fixed |= {part for name in trees for part in name.split(".")}
    choices = names.short_names((), fixed)
    _respell(code, [[name] for name in trees], attributes, as_values, choices, fixed, keywords, {})
    return [Member(name, module.written()) for name, module in code.bytecode.items()] + [
        Member(name, compiler.as_source(name, tree, {}), is_source=True)
        for name, tree in code.sources.items()
    ]


def _compiled(trees: Trees, own: set[str]) -> _Compiled:
    sources = {name: tree for name, tree in trees.items() if compiler.is_source(name)}
    others = (name for name in trees if name not in sources)
    return _Compiled({name: compiler.compiled(name, trees[name], own) for name in others}, sources)


def _respell(
    code: _Compiled,
    groups: Iterable[list[str]],
    attributes: names.Attributes,
    as_values: set[str],
    choices: list[str],
    fixed: set[str],
    keywords: set[str],
    keys: dict[str, str],
) -> None:
    mentioned = {name: bytecode.identifiers(module) for name, module in code.bytecode.items()}
    mentioned |= {name: _identifiers(tree) for name, tree in code.sources.items()}
    everything = set[str]().union(*mentioned.values())
    known_as = {name: names.as_attribute(name, as_values) for name in everything}
    of_modules = {known_as[name] for name in everything if known_as[name] != name}
    own = {name for name in attributes.all() | of_modules if not name.startswith("__")} - fixed

    def free(found: Iterable[str]) -> set[str]:
        known = {known_as.get(name, name) for name in found}
        return {name for name in known if MARK in name or name in own}

    # Keeping apart all that one module mentions also spares MicroPython's cache of look-ups.
    scopes = [free(found) | free(attributes.anywhere) for found in attributes.families]
    scopes += [free(found) for found in mentioned.values()]
    for group in groups:
        scope = free(name for member in group for name in mentioned[member] if MARK in name)
        scopes.append(scope | free(attributes.anywhere) if group[0] in as_values else scope)
    unchanged = {name for name in known_as.values() if MARK not in name} - own
    in_source = free(name for module in code.sources for name in mentioned[module])
    chosen = names.spellings(scopes, [each for each in choices if each not in unchanged], in_source)
    spelled = {name: chosen.get(known, known) for name, known in known_as.items()}
    for module in code.bytecode.values():
        bytecode.respell(module, spelled.__getitem__, keys)
    for tree in code.sources.values():
        names.respell_source(tree, spelled, keywords | outside.BUILT_IN)


def _identifiers(tree: ast.Module) -> set[str]:
    found = set()
    for node in nodes(tree):
        if isinstance(node, ast.Attribute):
            found.add(node.attr)
        written = (getattr(node, field, None) for field in ("id", "name", "asname"))
        found.update(name for name in written if isinstance(name, str) and MARK in name)
    return found


def _filled_up(names: set[str], texts: Iterable[str]) -> set[str]:
    """As a name a string takes 30 bytes less, while the pools have places to spare."""
    names = names | outside.BUILT_IN
    spare = MOST_NAMES - len(names - outside.ON_THE_CHIP)
    new = (text for text in dict.fromkeys(texts) if text not in names)
    fitting = (text for text in new if len(text.encode()) <= _LONGEST_NAME_BYTES)
    return names.union(islice(fitting, max(spare, 0)))


def _all_names(every: set[str]) -> Member:
    empty = compiler.compiled(ALL_NAMES, ast.Module([], []), set())
    empty.title, empty.unused_names = bytecode.MIXED, sorted(every)
    return Member(ALL_NAMES, empty.written())
