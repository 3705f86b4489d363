# For the sources in C. ../.clang-tidy is for C++, and gives the reasons that they share. Also off:
#   multi-level-implicit-pointer-conversion, casting-through-void, sizeof-expression, no-int-to-ptr
#                            flag the insides of GLib's macros
#   reserved-identifier      GObject's macros name each struct with a leading underscore
Checks: >
  bugprone-*, -bugprone-easily-swappable-parameters, -bugprone-narrowing-conversions,
  -bugprone-suspicious-include, -bugprone-multi-level-implicit-pointer-conversion,
  -bugprone-casting-through-void, -bugprone-sizeof-expression, -bugprone-reserved-identifier,
  performance-*, -performance-no-int-to-ptr,
  misc-redundant-expression, readability-identifier-naming,
  readability-inconsistent-declaration-parameter-name, readability-misleading-indentation,
  readability-redundant-*,
  -clang-analyzer-*
WarningsAsErrors: '*'
HeaderFilterRegex: '.*'
CheckOptions:
  readability-identifier-naming.FunctionCase: lower_case
  readability-identifier-naming.ParameterCase: lower_case
  readability-identifier-naming.MemberCase: lower_case
  readability-identifier-naming.EnumConstantCase: UPPER_CASE
