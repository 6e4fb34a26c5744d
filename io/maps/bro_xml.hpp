// What BRO's XML files have in common.
#pragma once

#include <cpl_minixml.h>

#include <optional>
#include <string>
#include <vector>

#include "base/grid.hpp"

namespace peatvox {

/// Without the namespaces, which differ between downloads.
CPLXMLTreeCloser read_bro_tree(const std::string& path);

/// Those of this name among `first`, its siblings and all below them.
template <class Visit>
void for_each_element(const CPLXMLNode* first, std::string_view name, Visit visit) {
    for (std::vector open{first}; !open.empty();) {
        const CPLXMLNode* node = open.back();
        open.pop_back();
        if (node == nullptr) continue;
        open.push_back(node->psNext);
        if (node->eType != CXT_Element) continue;
        node->pszValue == name ? visit(node) : open.push_back(node->psChild);
    }
}

/// In metres. None if the element is absent or nil.
std::optional<double> length_in(const CPLXMLNode* node, const std::string& element, const std::string& path);

/// In RD.
std::optional<Point> delivered_location(const CPLXMLNode* object, const std::string& path);

}  // namespace peatvox
