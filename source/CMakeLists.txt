file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS cli/*.cc)
file(GLOB vtk_sources CONFIGURE_DEPENDS io/readers/vtk/*.cc)
list(REMOVE_ITEM sources ${cli_sources} ${vtk_sources})
add_library(mfdeal SHARED ${sources})
mfdeal_compile_like_library(mfdeal)
mfdeal_compile_in_batches(mfdeal 20 TOGETHER base dofs numerics ALONE grid/mesh.cc base/eigen.cc)
# Or a program's unoptimized copy of a template would stand in for the library's.
check_linker_flag(CXX LINKER:-Bsymbolic-functions MFDEAL_HAVE_SYMBOLIC_FUNCTIONS)
set(own_symbols $<$<BOOL:${MFDEAL_HAVE_SYMBOLIC_FUNCTIONS}>:LINKER:-Bsymbolic-functions>)
target_link_options(mfdeal PRIVATE ${own_symbols})
target_include_directories(mfdeal PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(mfdeal PRIVATE .)
target_link_libraries(mfdeal PUBLIC mfdeal::deal_ii)
set_target_properties(mfdeal PROPERTIES DEBUG_POSTFIX .g VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

find_package(ZLIB REQUIRED)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)
target_link_libraries(mfdeal PRIVATE ZLIB::ZLIB Eigen3::Eigen ${CMAKE_DL_LIBS})

# Links an optional library by its files: VTK's own CMake package would ask for Qt and Java.
function(mfdeal_use_library target name header)
  cmake_parse_arguments(arg "" "" "LIBRARIES;FOLDERS;ENDINGS" ${ARGN})
  find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES ${arg_FOLDERS} REQUIRED)
  target_include_directories(${target} SYSTEM PRIVATE ${${name}_INCLUDE_DIR})
  foreach(library IN LISTS arg_LIBRARIES)
    list(TRANSFORM arg_ENDINGS PREPEND ${library} OUTPUT_VARIABLE names)
    find_library(${name}_${library}_LIBRARY NAMES ${names} ${library} REQUIRED)
    target_link_libraries(${target} PRIVATE ${${name}_${library}_LIBRARY})
  endforeach()
  target_compile_definitions(mfdeal PRIVATE MFDEAL_WITH_${name})
endfunction()

if(MFDEAL_WITH_VTK)
  foreach(minor RANGE 1 20)
    list(PREPEND vtk_folders vtk-9.${minor})
  endforeach()
  find_path(VTK_INCLUDE_DIR vtkXMLDataParser.h PATH_SUFFIXES ${vtk_folders} vtk REQUIRED)
  # The libraries must be those of these headers.
  file(READ ${VTK_INCLUDE_DIR}/vtkVersionMacros.h vtk_macros)
  if(EXISTS ${VTK_INCLUDE_DIR}/vtkVersionQuick.h)
    file(READ ${VTK_INCLUDE_DIR}/vtkVersionQuick.h vtk_macros)
  endif()
  string(REGEX MATCH "VTK_MINOR_VERSION ([0-9]+)" vtk_macros "${vtk_macros}")
  # A module, which the library loads from its own folder when a file needs it.
  add_library(mfdeal_vtk MODULE ${vtk_sources})
  mfdeal_compile_like_library(mfdeal_vtk)
  mfdeal_compile_in_batches(mfdeal_vtk 2)
  target_include_directories(mfdeal_vtk PRIVATE .)
  target_link_libraries(mfdeal_vtk PRIVATE mfdeal)
  target_link_options(mfdeal_vtk PRIVATE ${own_symbols})
  set_target_properties(mfdeal_vtk PROPERTIES OUTPUT_NAME mfdeal-${PROJECT_VERSION}-vtk DEBUG_POSTFIX .g
    DEFINE_SYMBOL "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib INSTALL_RPATH $ORIGIN)
  target_compile_definitions(mfdeal PRIVATE
    MFDEAL_VTK_MODULE="libmfdeal-${PROJECT_VERSION}-vtk$<$<CONFIG:Debug>:.g>${CMAKE_SHARED_MODULE_SUFFIX}")
  mfdeal_use_library(mfdeal_vtk VTK vtkXMLDataParser.h ENDINGS -9.${CMAKE_MATCH_1}
    LIBRARIES vtkCommonCore vtkCommonDataModel vtkCommonExecutionModel vtkIOCore vtkIOLegacy
      vtkIOXMLParser vtksys)
endif()
if(MFDEAL_WITH_GMSH)
  mfdeal_use_library(mfdeal GMSH gmsh.h LIBRARIES gmsh)
endif()
if(MFDEAL_WITH_VORO)
  mfdeal_use_library(mfdeal VORO voro++.hh FOLDERS voro++ LIBRARIES voro++)
endif()

# What a project that builds mfdeal along links. Unlike the library, it can wait for the module.
add_library(mfdeal_whole INTERFACE)
target_link_libraries(mfdeal_whole INTERFACE mfdeal)
add_library(mfdeal::mfdeal ALIAS mfdeal_whole)
if(MFDEAL_WITH_VTK)
  add_dependencies(mfdeal_whole mfdeal_vtk)
endif()

find_package(nlohmann_json 3.9 REQUIRED)
add_executable(mfdeal_command ${cli_sources})
mfdeal_compile_like_library(mfdeal_command)
mfdeal_compile_in_batches(mfdeal_command 12)
# It only calls the library. From GCC 13 on, that level cannot read the library's precompiled headers.
if(CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  target_compile_options(mfdeal_command PRIVATE $<$<CONFIG:Release>:-O1>)
endif()
target_include_directories(mfdeal_command PRIVATE .)
target_compile_definitions(mfdeal_command PRIVATE MFDEAL_VERSION="${PROJECT_VERSION}")
target_link_libraries(mfdeal_command PRIVATE mfdeal::mfdeal nlohmann_json::nlohmann_json)
find_path(MUPARSER_INCLUDE_DIR muParser.h REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)
target_include_directories(mfdeal_command SYSTEM PRIVATE ${MUPARSER_INCLUDE_DIR})
target_link_libraries(mfdeal_command PRIVATE ${MUPARSER_LIBRARY})
set_target_properties(mfdeal_command PROPERTIES OUTPUT_NAME mfdeal
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin
  INSTALL_RPATH "$ORIGIN/../${CMAKE_INSTALL_LIBDIR}")
