"""What the window shows, with no Qt: the open talks, their queue and courses. Internal."""
