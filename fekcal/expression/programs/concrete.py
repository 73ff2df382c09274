"""What the readers that use tree-sitter's grammars share."""

import re
from collections.abc import Iterable, Iterator
from importlib import import_module

from tree_sitter import Language, Node, Parser

from fekcal.expression.programs.grouping import Operator
from fekcal.expression.programs.syntax import Function, Module, Span, Syntax, Unknown

_SKIPPED = "comment", "line_comment", "block_comment", "line_continuation", "statement_label"


def blanked(text: str, pattern: str) -> str:
    """With spaces for what matches, so that every place in the text holds."""
    return re.sub(pattern, lambda found: " " * len(found[0]), text)


class Reader:
    """A subclass has a method for each kind of the grammar's nodes that it knows, named read_ and that kind."""

    grammar: str

    def __init__(self, source: str) -> None:
        self.source = source

    def parsed(self, text: str) -> Node:
        """text: the source, or one as long that is easier to parse."""
        plain = re.sub(r"[^\x00-\x7f]", lambda found: "x" if found[0].isalnum() else " ", text)
        language = Language(import_module(f"tree_sitter_{self.grammar}").language())
        return Parser(language).parse(f"{plain}\n".encode()).root_node

    def module(self, text: str) -> Module:
        found = self.block(self.parts(self.parsed(text)))
        return Module([x for x in found if isinstance(x, Function)], [x for x in found if not isinstance(x, Function)])

    def span(self, node: Node) -> Span:
        return Span(self.source, node.start_byte, node.end_byte)

    def text(self, node: Node | None) -> str:
        return self.span(node).text if node else ""

    def parts(self, node: Node | None, *kinds: str) -> list[Node]:
        children = node.named_children if node else []
        return [each for each in children if each.type not in _SKIPPED and (not kinds or each.type in kinds)]

    def field(self, node: Node, name: str) -> Syntax:
        child = node.child_by_field_name(name)
        return self.one(child) if child else Unknown(self.span(node))

    def field_text(self, node: Node, name: str) -> str:
        return self.text(node.child_by_field_name(name))

    def _read(self, node: Node) -> Syntax | Iterable[Syntax]:
        method = getattr(self, f"read_{node.type}", None)
        if node.is_error or any(each.is_error or each.is_missing for each in node.children):
            return Unknown(self.span(node), "it does not parse")
        found: Syntax | Iterable[Syntax] = method(node) if method else Unknown(self.span(node))
        return found

    def one(self, node: Node) -> Syntax:
        found = self._read(node)
        return found if isinstance(found, Syntax) else Unknown(self.span(node))

    def each(self, node: Node | None) -> tuple[Syntax, ...]:
        return tuple(map(self.one, self.parts(node)))

    def block(self, nodes: Iterable[Node | None]) -> tuple[Syntax, ...]:
        read = (self._read(node) for node in nodes if node)
        return tuple(each for found in read for each in ([found] if isinstance(found, Syntax) else found))

    def nothing(self, node: Node) -> tuple[()]:
        return ()

    def contents(self, node: Node) -> tuple[Syntax, ...]:
        return self.block(self.parts(node))

    def row(self, node: Node, kinds: tuple[str, ...]) -> Iterator[Syntax | Operator]:
        """Operands and operators in their order, for a grammar whose own grouping is not the language's."""
        for child in node.children:
            if child.type in kinds and not child.has_error:
                yield from self.row(child, kinds)
            elif child.type not in (*_SKIPPED, "&") or (child.type == "&" and self.grammar == "matlab"):
                yield self.one(child) if child.is_named else Operator.at(self.span(child))
