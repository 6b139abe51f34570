"""Each result's tables, charts and sentences, defined once and without Qt."""
