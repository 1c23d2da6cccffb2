# Prepares a public header for Doxygen.

# Doxygen skips a header that has no @file, and so would not report what is undocumented in it.
1{/@file/!i\
/** @file\
 * A part of the API. */
}

# Each onda_name or ONDA_NAME in a comment becomes the explicit link #name, which is an error if the
# API has no such name. An environment variable is written $ONDA_NAME, and is left alone.
/@def /b
:link
s,((/\*\*|^ *\*)(.*[^#$[:alnum:]_])?)((onda_[a-z0-9_]*[a-z0-9]|ONDA_[A-Z0-9_]*[A-Z0-9])([^[:alnum:]_]|$)),\1#\4,
t link
