"""Routines that are more than a function of their arguments: they keep a value, return a status, or are methods."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from fekcal.expression.programs.statements import assigned_in
from fekcal.expression.programs.syntax import Assign, Block, Function, If, Raise, Return, Syntax, Unknown

KEPT = "it keeps its value from one call to the next; give it its first value in a statement of its own"


def with_kept_values(body: Sequence[Syntax]) -> tuple[Syntax, ...]:
    """The first value of a static or saved variable is unknown if the routine changes it, as a sum does."""
    changed = {name.lower() for name in assigned_in([x for x in body if not (isinstance(x, Assign) and x.is_once)])}
    return tuple(
        replace(each, value=Unknown(each.span, KEPT))
        if isinstance(each, Assign) and each.is_once and changed & {name.lower() for name in assigned_in([each])}
        else each
        for each in body
    )


def without_status(function: Function, outputs: tuple[str, ...]) -> Function:
    """Of one that hands its results back in its arguments. The status that it ends on is taken for success."""
    last = function.body[-1]
    success = last.value.span.text if isinstance(last, Return) and last.value else ""

    def plain(body: Sequence[Syntax]) -> Iterator[Syntax]:
        for each in body:
            match each:
                case Return(span, Syntax() as status):
                    yield Return(span) if status.span.text == success else Raise(span)
                case If(_, _, yes, no):
                    yield replace(each, yes=tuple(plain(yes)), no=tuple(plain(no)))
                case Block(_, inner):
                    yield replace(each, body=tuple(plain(inner)))
                case _:
                    yield each

    return replace(function, body=tuple(plain(function.body)), outputs=outputs, is_integer=False)


def with_constructors(members: Iterable[Syntax], constructors: tuple[Function, ...]) -> tuple[Syntax, ...]:
    """A class's members. The methods of a class within it keep their own."""
    return tuple(
        replace(each, constructors=each.constructors or constructors) if isinstance(each, Function) else each
        for each in members
    )
