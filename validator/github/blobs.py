"""The files of commits on GitHub: small texts together by GraphQL, the others by REST."""

import base64
import weakref
from collections.abc import Iterable, Mapping
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import Any

from validator.findings.errors import HubgateError
from validator.github.client import Client
from validator.github.objects import fetch_objects, hashes_to
from validator.github.trees import Trees

_TEXT = "fragment Wanted on GitObject { __typename ... on Blob { text } }"
_LONGEST_TEXT = 512_000  # GraphQL cuts a file off here.
_BINARY = (".parquet", ".arrow", ".zip", ".gz")
_FILES_IN_A_QUERY = 100
_BYTES_IN_A_QUERY = 3_000_000
_SMALL = 2**20


class Blobs:
    def __init__(self, client: Client, trees: Trees) -> None:
        self._client, self._trees = client, trees
        self._expected: dict[str, None] = {}
        # The plots read the same files again, and a second download would cost a request.
        self._store = SpooledTemporaryFile(max_size=4 * _SMALL)  # noqa: SIM115
        weakref.finalize(self, self._store.close)
        self._stored: dict[str, tuple[int, int]] = {}
        self.failure: HubgateError | None = None
        """Kept, because the review takes observed data that it cannot read for absent."""

    def expect(self, ids: Iterable[str]) -> None:
        """These come along with the next file that is asked for by GraphQL."""
        self._expected |= dict.fromkeys(filter(self._is_small_text, ids))

    def query(self, id: str) -> bool:
        """Returns whether the file is at hand now, without a REST request."""
        if id not in self._stored and self._is_small_text(id):
            fetch_objects(self._client, "Blobs", _TEXT, self._batch_with(id), self._keep_texts)
        return id in self._stored

    def read(self, id: str) -> bytes:
        if self.query(id):
            start, size = self._stored[id]
            self._store.seek(start)
            return self._store.read(size)
        try:
            data = self._client.call("reading a file", partial(self._download, id))
        except HubgateError as error:
            self.failure = error
            raise
        self._keep(id, data)
        return data

    def _is_small_text(self, id: str) -> bool:
        return self._trees.sizes[id] <= _LONGEST_TEXT and not self._trees.names[id].endswith(
            _BINARY
        )

    def _batch_with(self, wanted: str) -> list[str]:
        batch: list[str] = []
        size = 0
        for id in {wanted: None} | self._expected:
            if len(batch) == _FILES_IN_A_QUERY or size > _BYTES_IN_A_QUERY:
                break
            self._expected.pop(id, None)
            if id not in self._stored:
                batch.append(id)
                size += self._trees.sizes[id]
        return batch

    def _keep_texts(self, nodes: Mapping[str, Any]) -> None:
        for id, node in nodes.items():
            data = (node["text"] or "").encode(errors="replace")
            if hashes_to(id, "blob", data):
                self._keep(id, data)

    def _keep(self, id: str, data: bytes) -> None:
        self._stored[id] = self._store.seek(0, 2), len(data)
        self._store.write(data)

    def _download(self, id: str) -> bytes:
        if self._trees.sizes[id] <= _SMALL:
            data = base64.b64decode(self._client.json("GET", f"git/blobs/{id}")["content"])
        else:
            data = self._client.raw_blob(id)
        if len(data) != self._trees.sizes[id]:
            raise ValueError("the download was cut off")
        return data
