//! `escarp lsp`: the Language Server Protocol on standard input and output, as a shell around `ide`.

mod document;
mod lines;
mod requests;

use std::collections::BTreeMap;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use super::{Exit, messages};
use document::Document;

#[derive(Debug, clap::Args)]
pub struct Lsp {
    /// Some editors pass this; there is no other transport
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    pub fn execute(&self) -> Exit {
        let (connection, threads) = Connection::stdio();
        let info = json!({ "name": "escarp", "version": env!("CARGO_PKG_VERSION") });
        let answer = json!({ "capabilities": requests::capabilities(), "serverInfo": info });
        if let Err(why) =
            connection.initialize_start().and_then(|(id, _)| connection.initialize_finish(id, answer))
        {
            return messages::failure(&format!("no editor began a session on standard input: {why}"));
        }
        let exit = Server { connection, documents: BTreeMap::new(), is_shut_down: false }.serve();
        threads
            .join()
            .map_or_else(|why| messages::failure(&format!("the session broke off: {why}")), |()| exit)
    }
}

struct Server {
    connection: Connection,
    /// Those that are open, by their URIs.
    documents: BTreeMap<String, Document>,
    is_shut_down: bool,
}

impl Server {
    fn serve(mut self) -> Exit {
        while let Ok(message) = self.connection.receiver.recv() {
            match message {
                Message::Request(request) => {
                    let response = self.answer(request);
                    self.send(response);
                }
                Message::Notification(Notification { method, .. }) if method == "exit" => break,
                Message::Notification(Notification { method, params }) => self.note(&method, &params),
                Message::Response(_) => {}
            }
            // A text that has already been typed over is not compiled.
            if self.connection.receiver.is_empty() {
                let news: Vec<Value> =
                    self.documents.values_mut().filter_map(Document::take_diagnostics).collect();
                news.into_iter().for_each(|params| self.publish(params));
            }
        }
        if self.is_shut_down { Exit::Success } else { Exit::Failed }
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let document = params["textDocument"]["uri"].as_str().and_then(|uri| self.documents.get(uri));
        let answer = match method.as_str() {
            _ if self.is_shut_down => {
                Err((ErrorCode::InvalidRequest, "the server has been shut down".to_owned()))
            }
            "shutdown" => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            _ => requests::answer(&method, document, &params),
        };
        match answer {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn note(&mut self, method: &str, params: &Value) {
        let item = &params["textDocument"];
        match (method, item["uri"].as_str()) {
            ("textDocument/didOpen", Some(uri)) => {
                let document =
                    Document::new(uri, item["text"].as_str().unwrap_or_default(), &item["version"]);
                self.documents.insert(uri.to_owned(), document);
            }
            ("textDocument/didChange", Some(uri)) if let Some(document) = self.documents.get_mut(uri) => {
                document
                    .change(params["contentChanges"].as_array().map_or(&[], Vec::as_slice), &item["version"]);
            }
            ("textDocument/didClose", Some(uri)) => {
                self.documents.remove(uri);
                self.publish(json!({ "uri": uri, "diagnostics": [] }));
            }
            // A table may have changed.
            ("textDocument/didSave" | "workspace/didChangeWatchedFiles", _) => {
                self.documents.values_mut().for_each(Document::forget);
            }
            _ => {}
        }
    }

    fn publish(&self, params: Value) {
        self.send(Notification::new("textDocument/publishDiagnostics".to_owned(), params));
    }

    /// If the editor has gone, the end of its input ends the session.
    fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }
}
