"""The Overview page: the saving, the changes worth most, and the next step."""
