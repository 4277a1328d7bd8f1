"""From results to answers: summaries, design checks, duty and fits."""
