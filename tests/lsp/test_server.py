"""`escarp lsp` through pygls's client, which also checks each message against the protocol's types.

ESCARP names the command.
"""

import os
from collections.abc import AsyncIterator
from pathlib import Path

import pytest
import pytest_lsp
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.workspace import TextDocument

pytestmark = pytest.mark.asyncio

# `𝜅` takes two UTF-16 units, and `θ` two bytes.
HEAT = """param R = 0.25
param 𝜅 = 2*R # m²/s
x in [0, 1]; t in [0, 1]
θ_t = 𝜅*θ_xx - θ^2
θ(x, 0) = 1; θ_x(0, t) = 0; θ(1, t) = 0
report heat = 𝜅*integral(θ)
"""

SERVER = [str(Path(os.environ.get("ESCARP", "target/debug/escarp")).resolve()), "lsp"]


class File:
    """A document that is open in the client. The client's own code applies the edits."""

    def __init__(self, client: pytest_lsp.LanguageClient, path: Path) -> None:
        self.client, self.uri, self.version = client, path.as_uri(), 0
        self.id = lsp.TextDocumentIdentifier(self.uri)
        self.copy = TextDocument(self.uri, "")

    async def open(self, text: str) -> list[lsp.Diagnostic]:
        self.copy = TextDocument(self.uri, text)
        item = lsp.TextDocumentItem(self.uri, "escarp", self.version, text)
        self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))
        return await self.diagnostics()

    async def edit(self, edits: list[lsp.TextEdit]) -> list[lsp.Diagnostic]:
        changes = [
            lsp.TextDocumentContentChangePartial(edit.range, edit.new_text) for edit in reversed(edits)
        ]
        for change in changes:
            self.copy.apply_change(change)
        self.version += 1
        versioned = lsp.VersionedTextDocumentIdentifier(self.version, self.uri)
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(versioned, changes))
        return await self.diagnostics()

    async def diagnostics(self) -> list[lsp.Diagnostic]:
        await self.client.wait_for_notification(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        return list(self.client.diagnostics[self.uri])

    def range(self, part: str, after: str = "") -> lsp.Range:
        start = self.copy.source.index(after + part) + len(after)
        return lsp.Range(self.position(start), self.position(start + len(part)))

    def position(self, offset: int) -> lsp.Position:
        *above, line = self.copy.source[:offset].split("\n")
        return lsp.Position(len(above), len(line.encode("utf-16-le")) // 2)

    async def hover(self, part: str, after: str = "") -> lsp.Hover:
        return await self.client.text_document_hover_async(
            lsp.HoverParams(self.id, self.range(part, after).start)
        )

    async def rename(self, part: str, name: str) -> list[lsp.TextEdit]:
        params = lsp.RenameParams(self.id, self.range(part).start, name)
        return (await self.client.text_document_rename_async(params)).changes[self.uri]


@pytest_lsp.fixture(config=pytest_lsp.ClientServerConfig(server_command=SERVER))
async def client(lsp_client: pytest_lsp.LanguageClient) -> AsyncIterator[None]:
    await lsp_client.initialize_session(lsp.InitializeParams(pytest_lsp.client_capabilities("neovim")))
    yield
    await lsp_client.shutdown_session()


@pytest.fixture
def file(client: pytest_lsp.LanguageClient, tmp_path: Path) -> File:
    (tmp_path / "Wärme 1").mkdir()
    return File(client, tmp_path / "Wärme 1" / "heat.pde")


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
async def test_a_mistake_is_marked_as_it_is_typed_and_its_action_mends_it(file: File, ending: str) -> None:
    text = HEAT.replace("\n", ending)
    assert await file.open(text) == []
    [mistake] = await file.edit([lsp.TextEdit(file.range("integral"), "integrl")])
    assert (mistake.range, mistake.severity) == (file.range("integrl"), lsp.DiagnosticSeverity.Error)
    params = lsp.CodeActionParams(file.id, mistake.range, lsp.CodeActionContext([mistake]))
    [action] = await file.client.text_document_code_action_async(params)
    assert await file.edit(action.edit.changes[file.uri]) == []
    assert file.copy.source == text


async def test_a_warning_is_told_from_a_mistake(file: File) -> None:
    [warning] = await file.open(HEAT + "b_t = θ; b(x, 0) = 0; b_x(0, t) = 0")
    assert (warning.severity, warning.range.start.line) == (lsp.DiagnosticSeverity.Warning, 6)


async def test_names_are_completed_in_a_statement_that_does_not_parse(file: File) -> None:
    await file.open(HEAT + "report flux = (-𝜅*θ_")
    typed = file.range("θ_", "(-𝜅*")
    offer = await file.client.text_document_completion_async(lsp.CompletionParams(file.id, typed.end))
    assert [(item.label, item.text_edit.range) for item in offer.items] == [
        (w, typed) for w in ["θ_x", "θ_xx", "θ_t"]
    ]


async def test_a_hover_gives_a_value_and_a_standard_form(file: File) -> None:
    await file.open(HEAT)
    param = await file.hover("𝜅", "θ_t = ")
    assert param.range == file.range("𝜅", "θ_t = ")
    assert "0.5" in param.contents.value and "m²/s" in param.contents.value
    assert "flux = 𝜅*θ_x\nsource = -θ^2" in (await file.hover("=", "θ_t ")).contents.value
    assert await file.hover("m²") is None


async def test_a_definition_its_uses_and_the_outline(file: File) -> None:
    await file.open(HEAT)
    use = file.range("𝜅", "heat = ")
    found = await file.client.text_document_definition_async(lsp.DefinitionParams(file.id, use.end))
    assert found == lsp.Location(file.uri, file.range("𝜅"))
    params = lsp.ReferenceParams(lsp.ReferenceContext(include_declaration=False), file.id, use.start)
    uses = await file.client.text_document_references_async(params)
    assert [location.range for location in uses] == [file.range("𝜅", "θ_t = "), use]
    outline = await file.client.text_document_document_symbol_async(lsp.DocumentSymbolParams(file.id))
    lines = [(symbol.name, symbol.range.start.line) for symbol in outline]
    assert lines == [("R", 0), ("𝜅", 1), ("x", 2), ("t", 2), ("θ", 3), ("heat", 5)]


async def test_a_rename_takes_the_derivatives_along_or_is_refused(file: File) -> None:
    await file.open(HEAT)
    assert await file.edit(await file.rename("θ_xx", "T")) == []
    assert await file.edit(await file.rename("x in", "z")) == []
    assert file.copy.source == HEAT.replace("θ", "T").replace("x", "z")
    with pytest.raises(JsonRpcException, match="confused"):
        await file.rename("T_t", "R")


async def test_a_table_is_found_beside_the_file_once_it_is_there(file: File) -> None:
    [mistake] = await file.open(HEAT + 'let air = table("air.csv", "t", "T")\nreport outside = air(t)')
    assert "air.csv" in mistake.message
    table = Path(file.copy.path).with_name("air.csv")
    table.write_text("t,T\n0,1\n1,2\n")
    event = lsp.FileEvent(table.as_uri(), lsp.FileChangeType.Created)
    file.client.workspace_did_change_watched_files(lsp.DidChangeWatchedFilesParams([event]))
    assert await file.diagnostics() == []


async def test_requests_that_make_no_sense_leave_the_server_running(file: File) -> None:
    beyond = lsp.HoverParams(file.id, lsp.Position(99, 99))
    with pytest.raises(JsonRpcException, match="open document"):
        await file.client.text_document_hover_async(beyond)
    assert len(await file.open("u_t = (")) > 0
    await file.client.text_document_hover_async(beyond)
    with pytest.raises(JsonRpcException, match="no request"):
        await file.client.text_document_folding_range_async(lsp.FoldingRangeParams(file.id))
    file.client.text_document_did_close(lsp.DidCloseTextDocumentParams(file.id))
    assert await file.diagnostics() == []
