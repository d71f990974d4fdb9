"""What `exact`, `search` and `auto` begin with."""
