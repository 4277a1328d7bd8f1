"""What drives a shaft: ideal sources and motors."""
