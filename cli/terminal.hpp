// What the command says. Results go to standard output and everything else to standard error.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fluidopt::cli {

/// Writes to standard output, or throws InputError. Names must have been through io::printable.
void print(std::string_view text);

/// Writes to standard error as it is.
void print_aside(std::string_view text) noexcept;

/// One line on standard error, with its control characters escaped.
void print_error(std::string_view message);
void print_note(std::string_view message);

/// Indented rows with their columns lined up, and their cells made printable. The first
/// `text_columns` are set to the left and the others to the right.
[[nodiscard]] std::string format_table(const std::vector<std::vector<std::string>>& rows,
                                       std::size_t text_columns = 1);

/// Rounded for people, without an exponent unless it is very large or very small.
[[nodiscard]] std::string format_number(double value, int digits = 8);

/// "0.052%" for 0.00052.
[[nodiscard]] std::string format_percent(double fraction);

}  // namespace fluidopt::cli
