"""The order in which units are launched, and the overload that it leaves."""
