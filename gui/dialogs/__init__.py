"""The modal dialogs, one to a module. Each is a `QDialog`, or a function that shows one."""
