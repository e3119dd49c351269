"""Terms from a talk's slides or notes."""
