"""Reference quotients of fertility, mortality and net migration."""
