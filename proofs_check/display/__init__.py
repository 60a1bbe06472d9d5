"""Text, tables and JSON for people and scripts. Nothing here decides anything."""
