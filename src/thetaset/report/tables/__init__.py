"""The kinds of table. Each is a function of one comparison's results."""
