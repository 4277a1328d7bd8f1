"""The page of `cranedyn explore`: a machine's keys as fields, and its run as charts and verdicts."""
