"""The project file: schema, migrations, queries and undo."""
