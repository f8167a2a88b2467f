"""What to dig and when: verdicts, code deadlines, digs, pressure restriction."""
