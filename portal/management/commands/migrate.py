from typing import Any

from django.apps import apps
from django.core.management.commands import migrate
from django.db import connections, migrations
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.operations.base import Operation


class Command(migrate.Command):
    """Gives an empty database today's tables at once. Taking every migration in turn is six times as slow."""

    def handle(self, *args: Any, **options: Any) -> None:
        connection = connections[options["database"]]
        particular = any(options[name] for name in ("app_label", "fake", "plan", "check_unapplied", "prune"))
        if not particular and not connection.introspection.table_names():
            _create_tables(MigrationExecutor(connection))
        super().handle(*args, **options)


def _create_tables(executor: MigrationExecutor) -> None:
    plan = [migration for migration, _ in executor.migration_plan(executor.loader.graph.leaf_nodes())]
    operations: list[Operation] = [operation for migration in plan for operation in migration.operations]
    if any(isinstance(each, migrations.RunSQL | migrations.SeparateDatabaseAndState) for each in operations):
        return
    # One transaction, so that an interrupted start leaves the database empty.
    with executor.connection.schema_editor() as editor:
        editor.create_model(executor.recorder.Migration)
        for model in apps.get_models():
            if model._meta.app_label in executor.loader.migrated_apps and model._meta.can_migrate(editor.connection):
                editor.create_model(model)
        while editor.deferred_sql:
            editor.execute(editor.deferred_sql.pop(0), None)
        for operation in operations:
            if isinstance(operation, migrations.RunPython):
                operation.code(apps, editor)  # type: ignore[arg-type]
        for migration in plan:
            for app, name in [*migration.replaces, (migration.app_label, migration.name)]:
                executor.recorder.record_applied(app, name)
