"""What people read: tables and plots for the terminal, HTML and PDF."""
