"""The min-entropy of raw noise, by NIST SP 800-90B (January 2018). Private."""
