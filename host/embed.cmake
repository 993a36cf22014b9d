# Writes the files below FOLDER into OUTPUT as the C table TABLE (see base/embedded.h).
file(GLOB_RECURSE names RELATIVE "${FOLDER}" "${FOLDER}/*.cl" "${FOLDER}/*.h" "${FOLDER}/*.yaml"
     "${FOLDER}/*.obj" "${FOLDER}/*.bash" "${FOLDER}/*.zsh" "${FOLDER}/*.fish")
list(SORT names)
set(arrays "")
set(entries "")
foreach(name IN LISTS names)
  file(READ "${FOLDER}/${name}" bytes HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  string(MAKE_C_IDENTIFIER "file_${name}" array)
  string(APPEND arrays "static const unsigned char ${array}[] = {${bytes}0};\n")
  string(REGEX REPLACE "[.](yaml|obj)$" "" name "${name}")
  string(APPEND entries "    {\"${name}\", (const char *)${array}},\n")
endforeach()
file(WRITE "${OUTPUT}"
  "#include \"base/embedded.h\"\n${arrays}const embedded_file ${TABLE}[] = {\n${entries}    {0, 0}};\n")
