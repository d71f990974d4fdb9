"""Why a line has no layout, and what would give it one."""
