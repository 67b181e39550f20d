//! Each request that the server answers, from the protocol's JSON to `ide` and back.

use std::ops::Range;

use lsp_server::ErrorCode;
use serde_json::{Value, json};

use super::document::Document;
use crate::ide::{Edit, Kind, Symbol};

type Answer = Result<Value, (ErrorCode, String)>;

const INCREMENTAL: u8 = 2;

pub fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
        "completionProvider": { "triggerCharacters": ["_"] },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
    })
}

pub fn answer(method: &str, document: Option<&Document>, params: &Value) -> Answer {
    let handle: fn(&Document, &Value) -> Answer = match method {
        "textDocument/completion" => completion,
        "textDocument/hover" => hover,
        "textDocument/definition" => definition,
        "textDocument/references" => references,
        "textDocument/prepareRename" => prepare_rename,
        "textDocument/rename" => rename,
        "textDocument/documentSymbol" => outline,
        "textDocument/codeAction" => actions,
        _ => return Err((ErrorCode::MethodNotFound, format!("there is no request `{method}`"))),
    };
    handle(document.ok_or_else(|| invalid("an open document"))?, params)
}

fn invalid(wanted: &str) -> (ErrorCode, String) {
    (ErrorCode::InvalidParams, format!("the request must name {wanted}"))
}

fn cursor(document: &Document, params: &Value) -> Result<usize, (ErrorCode, String)> {
    document.lines().offset(&params["position"]).ok_or_else(|| invalid("a position"))
}

fn completion(document: &Document, params: &Value) -> Answer {
    let at = cursor(document, params)?;
    let offer = document.analysis().index().complete(at);
    let range = document.lines().range(&(offer.start..at));
    let items = offer.items.iter().enumerate().map(|(rank, item)| {
        json!({
            "label": item.word,
            "kind": kind_numbers(item.kind).0,
            "detail": item.kind.noun(),
            "sortText": format!("{rank:05}"),
            "textEdit": { "range": range, "newText": item.word },
        })
    });
    // Derivatives are offered only once their `_` is typed, so the editor must ask again.
    Ok(json!({ "isIncomplete": true, "items": items.collect::<Value>() }))
}

fn hover(document: &Document, params: &Value) -> Answer {
    let Some(hover) = document.analysis().hover(cursor(document, params)?) else { return Ok(Value::Null) };
    let part = |(sentence, code): &(String, String)| match code.as_str() {
        "" => sentence.clone(),
        _ => format!("{sentence}\n```escarp\n{}\n```", code.replace("```", "'''")),
    };
    let text = hover.parts.iter().map(part).collect::<Vec<_>>().join("\n\n");
    Ok(
        json!({ "contents": { "kind": "markdown", "value": text }, "range": document.lines().range(&hover.range) }),
    )
}

fn definition(document: &Document, params: &Value) -> Answer {
    let found = document.analysis().index().symbol_at(cursor(document, params)?);
    Ok(found.map(|(symbol, _)| location(document, &symbol.definition)).into())
}

fn references(document: &Document, params: &Value) -> Answer {
    let (index, at) = (document.analysis().index(), cursor(document, params)?);
    let left_out = index.symbol_at(at).filter(|_| params["context"]["includeDeclaration"] == false);
    let mut places = index.references(at);
    places.retain(|place| left_out.as_ref().is_none_or(|(symbol, _)| symbol.definition != *place));
    Ok(places.iter().map(|place| location(document, place)).collect())
}

fn prepare_rename(document: &Document, params: &Value) -> Answer {
    let found = document.analysis().index().symbol_at(cursor(document, params)?);
    Ok(found.map(|(_, name)| document.lines().range(&name)).into())
}

fn rename(document: &Document, params: &Value) -> Answer {
    let name = params["newName"].as_str().ok_or_else(|| invalid("a new name"))?;
    match document.analysis().index().rename(cursor(document, params)?, name) {
        Ok(edits) => Ok(workspace_edit(document, &edits)),
        Err(refusal) => Err((ErrorCode::RequestFailed, refusal.message)),
    }
}

fn outline(document: &Document, _: &Value) -> Answer {
    let entry = |symbol: &Symbol| {
        json!({
            "name": symbol.name,
            "detail": symbol.kind.noun(),
            "kind": kind_numbers(symbol.kind).1,
            "range": document.lines().range(&symbol.statement),
            "selectionRange": document.lines().range(&symbol.definition),
        })
    };
    Ok(document.analysis().index().outline().into_iter().map(entry).collect())
}

fn actions(document: &Document, params: &Value) -> Answer {
    let asked = document.lines().offsets(&params["range"]).ok_or_else(|| invalid("a range"))?;
    let mut actions = Vec::new();
    for (diagnostic, place, json) in document.diagnostics() {
        if place.start > asked.end || place.end < asked.start {
            continue;
        }
        for (rank, fix) in document.analysis().index().fixes(diagnostic).into_iter().enumerate() {
            actions.push(json!({
                "title": fix.title,
                "kind": "quickfix",
                "diagnostics": [json],
                "isPreferred": rank == 0,
                "edit": workspace_edit(document, &[fix.edit]),
            }));
        }
    }
    Ok(actions.into())
}

fn location(document: &Document, place: &Range<usize>) -> Value {
    json!({ "uri": document.uri(), "range": document.lines().range(place) })
}

fn workspace_edit(document: &Document, edits: &[Edit]) -> Value {
    let edit = |edit: &Edit| json!({ "range": document.lines().range(&edit.range), "newText": edit.text });
    json!({ "changes": { document.uri(): edits.iter().map(edit).collect::<Value>() } })
}

/// The protocol's `CompletionItemKind` and `SymbolKind`.
fn kind_numbers(kind: Kind) -> (u8, u8) {
    match kind {
        Kind::Param => (21, 14),
        Kind::Function | Kind::Table => (3, 12),
        Kind::Field | Kind::Scalar => (5, 8),
        Kind::Let | Kind::Coordinate | Kind::Local => (6, 13),
        Kind::Report | Kind::MethodOption => (10, 7),
        Kind::Keyword => (14, 20),
        Kind::Method => (2, 6),
    }
}
