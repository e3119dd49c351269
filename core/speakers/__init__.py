"""Who is speaking: telling voices apart, and naming and correcting the turns."""
