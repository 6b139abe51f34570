"""Decisions are stored by name, so they are carried along when a name changes. A new kind of decision belongs here."""
