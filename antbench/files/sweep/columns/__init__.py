"""From columns of known meaning to traces, whoever settled that meaning."""
