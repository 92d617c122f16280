"""The steps of shrinking, in their order."""

import ast
from collections import defaultdict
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
from vacgauge.shrink.symbols import MARK, symbol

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
    program = _Program(trees)
    program.move_to_flash()
    return program.members(stored)


class _Program:
    def __init__(self, trees: Trees) -> None:
        self._trees = trees
        self._plan = plan_of(trees)
        self._exceptions = exception_classes(trees)
        self._fixed = outside.fixed_names(trees) | _LAUNCHERS_NAMES
        self._keywords = outside.keywords(trees.values())
        self._as_values = symbols.mark_globals(trees) | {LOADER}
        constants.fold(trees)
        unused.drop_unused(trees, [LOADER], self._as_values, self._fixed)
        # These are neither cut up nor joined to others.
        self._apart = self._as_values | set(filter(compiler.is_source, trees))
        self._attributes = names.attributes(trees)
        self._titles = names.titles(trees, [*outside.MODULES, "m"]) | {LOADER: LOADER}
        self._homes: dict[str, str] = {}  # for each module that is made here, the one it is from
        self._copier = Copier(trees, self._plan.always(trees))

    def move_to_flash(self) -> None:
        """Take all that can wait out of the modules that stay, and out of those of a job."""
        trees, plan = self._trees, self._plan
        needed = self._fixed | handover.imports_of_classes(trees, plan.staying(trees))
        self._note(rare.move_out(trees, plan.rarely_called, self._copier, self._keywords))
        unused.drop_unused(trees, [LOADER], self._as_values, needed)
        handover.hand_over(trees, plan.staying(trees), self._copier, self._apart, self._fixed)
        unused.drop_unused(trees, [LOADER], self._as_values, needed)
        passing = set(trees) - plan.staying(trees)
        letting_go.insert(trees, passing)
        self._note(messages.move_out(trees, self._exceptions))
        self._note(excerpts.cut(trees, passing - self._apart))
        for name in set(trees) - set(reached([LOADER], lambda name: imported(trees[name], trees))):
            del trees[name]

    def members(self, stored: Iterable[str]) -> list[Member]:
        trees, titles = self._trees, self._titles
        grouped = merging.groups(trees, self._plan, self._apart)
        always, remembered = self._plan.always(trees), self._plan.remembered(trees)
        merging.share_globals(trees, grouped)
        code, lasting = self._compiled()
        for name in always & set(code.bytecode):
            lasting |= bytecode.texts(code.bytecode[name])

        choices = names.short_names(lasting, self._fixed)
        spare = (key for key in choices if key not in {"m", *titles.values(), *outside.MODULES})
        keys = {name: titles.get(name) or next(spare) for name in grouped}
        kept = self._as_values, self._fixed, self._keywords
        _respell(code, grouped.values(), self._attributes, choices, keys, *kept)

        modules = {
            group: merging.joined([code.bytecode[name] for name in parts], bytecode.MIXED)
            for group, parts in grouped.items()
            if group in code.bytecode
        }
        lasting = lasting.union(keys.values(), *map(bytecode.identifiers, modules.values()))
        held = (bytecode.long_texts(modules[name]) for name in modules if name in always)
        lasting = _filled_up(lasting, chain(stored, *held))
        found = [_all_names(lasting - outside.BUILT_IN)]
        for name, parts in grouped.items():
            if is_source := name in code.sources:
                content = compiler.as_source(name, code.sources[name], keys)
            else:
                bytecode.sort_texts(modules[name], lasting)
                content = modules[name].written()
            found.append(Member(keys[name], content, is_source, not remembered.isdisjoint(parts)))
        return found

    def _note(self, made: dict[str, str]) -> None:
        self._homes |= {new: self._homes.get(old, old) for new, old in made.items()}

    def _compiled(self) -> tuple[_Compiled, set[str]]:
        """The code, and the titles and keywords that it needs as names."""
        code = _compiled(self._trees, set(self._trees))
        titles = {name: self._titles[self._homes.get(name, name)] for name in self._trees}
        guests = {name: self._titles[home] for name, home in self._copier.homes.items()}
        for name, module in code.bytecode.items():
            bytecode.name_for(module, titles[name], guests, self._exceptions)
            bytecode.trim(module, self._keywords)
            letting_go.wipe_stacks(module)
        return code, {*titles.values(), *guests.values(), *self._keywords}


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
    _respell(code, [[name] for name in trees], attributes, choices, {}, as_values, fixed, keywords)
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
    choices: list[str],
    keys: dict[str, str],
    as_values: set[str],
    fixed: set[str],
    keywords: set[str],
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
    globals_of = defaultdict(list)
    for name in everything:
        globals_of[name.removeprefix(symbols.plain(name))].append(name)
    for group in groups:
        scope = free(name for member in group for name in mentioned[member] if MARK in name)
        # A function that was moved out may set a global which its module no longer mentions.
        scope |= free(name for member in group for name in globals_of[symbol("", member)])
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
