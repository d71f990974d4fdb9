"""All of a user's work as one immutable value, with a pure function for each action on it."""
