"""From a platform's download to a student's file: names, rosters and dates."""
