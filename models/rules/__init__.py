"""The Chinese rules of Zong and Ren."""
