"""Every check of one branch's config, whether or not the hub loads from it."""

from collections.abc import Iterator
from dataclasses import replace

from validator.config import project_config
from validator.config.documents import ConfigDocument, Node, read_document
from validator.config.files import ConfigFiles, shipped
from validator.config.hubverse import loader as hubverse
from validator.config.hubverse import validations
from validator.config.settings import FORMAT_VERSION, OWN_CONFIG
from validator.findings.errors import ConfigError
from validator.findings.finding import Severity
from validator.hub.model import Hub
from validator.review.config.refusals import refusals
from validator.review.proposed import try_loading
from validator.rules.config import metadata_schema, syntax
from validator.rules.config.fault import REFUSED, Fault, whole_file
from validator.rules.config.inheritance import Side
from validator.rules.config.outputs import check_outputs
from validator.rules.config.overlap import check_overlap
from validator.rules.config.own_settings import check_own_settings
from validator.rules.config.project_config import check_project_config
from validator.rules.config.rounds import check_rounds
from validator.rules.config.target_data import check_target_data_config
from validator.rules.config.targets import check_targets
from validator.rules.config.task_ids import check_task_ids
from validator.rules.config.tasks_file import round_ids, rounds_of
from validator.rules.config.versions import check_official_schemas
from validator.snapshots.snapshot import Snapshot

TARGET_DATA = "hub-config/target-data.json"
_SCENARIO_RULES = "hub-config/validation.json"
_TASKS_CHECKS = (check_task_ids, check_rounds, check_targets, check_outputs)


class Inspection:
    def __init__(self, snapshot: Snapshot, preset: str | None) -> None:
        self._snapshot, self._preset = snapshot, preset
        self._files = ConfigFiles(snapshot)
        self._unreadable: dict[str, Fault] = {}
        self.documents: dict[str, ConfigDocument] = {}
        loaded = try_loading(snapshot, preset)
        self.hub = loaded if isinstance(loaded, Hub) else None
        self.error = loaded if isinstance(loaded, ConfigError) else None
        found = list(self._check())
        self.faults = [self._located(fault) for fault in (*self._unreadable.values(), *found)]

    @property
    def side(self) -> Side:
        return Side(self.faults, self.root(hubverse.TASKS), self._text)

    @property
    def blocking(self) -> set[str]:
        """The files that keep the hub from loading."""
        refused = {fault.path for fault in self.faults if fault.check == REFUSED}
        return refused | self._unreadable.keys() if self.error else set()

    @property
    def paths(self) -> set[str]:
        """All that the config depends on, as far as can be told."""
        return {
            *self._files.consulted,
            *self.blocking,
            *(self.hub.config_files if self.hub else ()),
        }

    @property
    def roots(self) -> dict[str, Node]:
        return {path: document.root for path, document in self.documents.items()}

    def line_of(self, round_id: str, task: int, column: str) -> int | None:
        """Where `tasks.json` lists a task id in a round's model task, counted from 1."""
        for round in rounds_of(self.root(hubverse.TASKS)):
            if round_id in round_ids(round):
                place = (*round.place, "model_tasks", task - 1, "task_ids", column)
                return self.documents[hubverse.TASKS].line(*place)
        return None

    def root(self, path: str) -> Node:
        """Empty if the file was not read."""
        return self.documents[path].root if path in self.documents else whole_file(path)

    def _text(self, path: str) -> str | None:
        return self._files.read(path).decode(errors="replace") if self._files.has(path) else None

    def _located(self, fault: Fault) -> Fault:
        if fault.lines or fault.path not in self.documents:
            return fault
        places = [node.place for node in (fault.at, *fault.also_at)]
        if fault.check == REFUSED and not fault.at.place:
            return fault
        return replace(fault, lines=[self.documents[fault.path].line(*place) for place in places])

    def _read(self, path: str, is_needed: bool = False) -> bool:
        is_there = self._files.has(path)
        if path not in self.documents and (is_there or is_needed):
            try:
                self.documents[path] = read_document(self._files, path)
            except ConfigError as error:
                self._unreadable[path] = syntax.unreadable(error, is_there)
        return path in self.documents

    def _check(self) -> Iterator[Fault]:
        misshapen = list(self._check_own_shape()) if self._read(OWN_CONFIG) else []
        yield from misshapen
        own = self.root(OWN_CONFIG)
        stated = own.get("hubverse").get("validations_cfg_path").data
        checks_path = stated if isinstance(stated, str) else validations.PATH
        source = self._source()
        if source == hubverse.TASKS:
            yield from self._check_hubverse(checks_path)
        elif source == project_config.PATH and self._read(source):
            yield from check_project_config(self.root(source), self._files.has)
        yield from self._check_metadata_schemas(is_hubverse=source == hubverse.TASKS)
        # Other tools read these, so at least they must parse.
        for path in self._snapshot.walk("hub-config") if source == hubverse.TASKS else ():
            if path.endswith(".json") and path.count("/") == 1:
                self._read(path)
        for path, document in self.documents.items():
            is_strict = path in (hubverse.TASKS, TARGET_DATA, project_config.PATH)
            severity: Severity = "error" if is_strict else "warning"
            yield from syntax.check_keys_differ(document, severity)
        if self.hub:
            yield from check_own_settings(own, self.hub)
        elif self.error:
            checks = self.root(checks_path)
            yield from refusals(self.error, self._snapshot, self._preset, own, checks, misshapen)

    def _check_own_shape(self) -> Iterator[Fault]:
        own = self.root(OWN_CONFIG)
        version = own.get("version").data
        # A later format has its own keys, and the loader says that hubgate needs updating.
        if not (isinstance(version, int) and version > FORMAT_VERSION):
            yield from syntax.check_shape(own, shipped("schemas/hubgate.schema.json"))

    def _source(self) -> str:
        """The file that lists the rounds, or that would if the hub loaded."""
        if self.hub:
            return self.hub.source
        files, layout = self._files, self.root(OWN_CONFIG).get("layout").data
        is_hubverse = layout != "classic" and any(map(files.has, (hubverse.TASKS, hubverse.ADMIN)))
        is_classic = project_config.is_present(files, is_hubverse or files.has(OWN_CONFIG))
        try:
            is_hubverse &= not (is_classic and hubverse.is_early_draft(files))
        except ConfigError:
            return hubverse.TASKS
        return hubverse.TASKS if is_hubverse else project_config.PATH if is_classic else OWN_CONFIG

    def _check_hubverse(self, checks_path: str) -> Iterator[Fault]:
        paths = (hubverse.TASKS, hubverse.ADMIN, TARGET_DATA)
        read = [path for path in paths if self._read(path, is_needed=path != TARGET_DATA)]
        yield from check_official_schemas([self.root(path) for path in read])
        tasks = self.root(hubverse.TASKS)
        for check in _TASKS_CHECKS:
            yield from check(tasks)
        # Scenario hubs run a validator of their own, which has no such check.
        yield from check_overlap(tasks, "warning" if self._files.has(_SCENARIO_RULES) else "error")
        yield from check_target_data_config(self.root(TARGET_DATA), tasks)
        if self._read(checks_path) and self.root(checks_path).data:
            schema = shipped("schemas/hubverse-validations.schema.json")
            yield from syntax.check_shape(self.root(checks_path), schema)

    def _check_metadata_schemas(self, is_hubverse: bool) -> Iterator[Fault]:
        own = self.root(OWN_CONFIG).get("metadata")
        for key in ("schema", "advice"):
            if isinstance(own.get(key).data, dict):
                yield from metadata_schema.check_usable(own.get(key))
        usual = shipped("layouts/hubverse.yml")["metadata"]["schema_file"]
        stated = own.get("schema_file")
        if self.hub:
            paths = [self.hub.metadata.schema_file]
        elif "schema_file" in own.members:
            paths = [node.data for node in stated.items or [stated] if isinstance(node.data, str)]
        else:
            paths = usual if is_hubverse else []
        path = next((path for path in paths if path != OWN_CONFIG and self._files.has(path)), None)
        if path and self._read(path):
            yield from metadata_schema.check_usable(self.root(path))
            if path in usual:
                yield from metadata_schema.check_names_the_model(self.root(path))
        elif not path and stated.data and "schema" not in own.members:
            yield metadata_schema.absent_schema((stated.items or [stated])[0].label)
        elif not path and is_hubverse and not own.members.keys() & {"schema", "schema_file"}:
            yield metadata_schema.absent_schema(usual[0])
