# A host project, which check.sh builds outside the checkout.
cmake_minimum_required(VERSION 3.13)
project(host CXX)
find_package(rxva 0.1 REQUIRED)

add_executable(static quickstart.cpp)
target_link_libraries(static rxva::rxva)
add_executable(shared quickstart.cpp)
target_link_libraries(shared rxva::shared)
