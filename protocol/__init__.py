"""What both ends of a connection share: messages, framing, prices, symbols and strategies.

Nothing here does I/O or imports the rest of Spreadbook.
"""

if __name__ == "protocol":  # at the top of a checkout, where this folder hides the alias
    from spreadbook._aliases import alias

    alias(__name__)
