"""The paper's study, on generated lines or on the user's own: plan, run, keep and judge."""
