// A Fruchterman-Reingold layout of the region around the busiest vertex, with the repulsion
// approximated by a Barnes-Hut quadtree.
#include <algorithm>
#include <cmath>
#include <utility>

#include "../round.hpp"

namespace {

constexpr int REGION_SIZE = 5000;
constexpr int STEPS = 10;
constexpr double THETA = 0.8;
constexpr double SMALLEST_CELL = 1e-6;

struct Point {
    double x = 0, y = 0;
};

// A square. Its four children lie side by side from `first_child`, which is 0 in a leaf.
struct Cell {
    Point middle;
    double half;
    Point centroid{};
    int mass = 0;
    int first_child = 0;

    int child_at(Point p) const {
        return first_child + (p.x >= middle.x ? 1 : 0) + (p.y >= middle.y ? 2 : 0);
    }

    void add_mass(Point p) {
        mass++;
        centroid.x += (p.x - centroid.x) / mass;
        centroid.y += (p.y - centroid.y) / mass;
    }
};

int draw(std::int64_t& state, std::int64_t bound) {
    state = state * 48271 % 2147483647;
    return static_cast<int>(state % bound);
}

// The first `size` vertices that a breadth-first search from the busiest one meets.
std::vector<Vertex> region(const Graph& g, std::size_t size) {
    std::vector<Vertex> found{g.busiest()};
    std::vector<bool> seen(g.size());
    seen[found[0]] = true;
    for (std::size_t i = 0; i < found.size(); i++) {
        for (const Vertex v : g.neighbors(found[i])) {
            if (found.size() == size) return found;
            if (seen[v]) continue;
            seen[v] = true;
            found.push_back(v);
        }
    }
    return found;
}

// Gives a leaf four children, and hands its body down.
void subdivide(std::vector<Cell>& tree, int at) {
    tree[at].first_child = tree.size();
    const Cell cell = tree[at];
    const double half = cell.half / 2;
    for (int quadrant = 0; quadrant < 4; quadrant++) {
        const double x = cell.middle.x + (quadrant & 1 ? half : -half);
        const double y = cell.middle.y + (quadrant & 2 ? half : -half);
        tree.push_back({{x, y}, half});
    }
    tree[cell.child_at(cell.centroid)].add_mass(cell.centroid);
}

std::vector<Cell> build_tree(const std::vector<Point>& points) {
    double half = 0;
    for (const Point p : points) half = std::max({half, std::abs(p.x), std::abs(p.y)});
    std::vector<Cell> tree{Cell{{0, 0}, half}};
    for (const Point p : points) {
        int at = 0;
        while (tree[at].mass > 0 && tree[at].half > SMALLEST_CELL) {
            if (tree[at].first_child == 0) subdivide(tree, at);
            tree[at].add_mass(p);
            at = tree[at].child_at(p);
        }
        tree[at].add_mass(p);
    }
    return tree;
}

Point repulsion(const std::vector<Cell>& tree, int at, Point p) {
    const Cell& cell = tree[at];
    if (cell.mass == 0) return {};
    const double dx = p.x - cell.centroid.x;
    const double dy = p.y - cell.centroid.y;
    const double squared = dx * dx + dy * dy;
    if (cell.first_child == 0 || 4 * cell.half * cell.half < THETA * THETA * squared) {
        const double strength = cell.mass / (squared + 0.01);
        return {dx * strength, dy * strength};
    }
    Point total;
    for (int quadrant = 0; quadrant < 4; quadrant++) {
        const Point force = repulsion(tree, cell.first_child + quadrant, p);
        total.x += force.x;
        total.y += force.y;
    }
    return total;
}

std::vector<Point> layout(const Graph& g, const std::vector<Vertex>& members) {
    const int n = members.size();
    std::vector<int> index(g.size(), -1);
    for (int i = 0; i < n; i++) index[members[i]] = i;
    std::vector<std::pair<int, int>> springs;
    std::vector<Point> points(n), forces(n);
    std::int64_t state = 1;
    for (int i = 0; i < n; i++) {
        for (const Vertex v : g.neighbors(members[i])) {
            if (index[v] > i) springs.emplace_back(i, index[v]);
        }
        points[i].x = draw(state, 100000) / 1000.0 - 50;
        points[i].y = draw(state, 100000) / 1000.0 - 50;
    }
    double temperature = 10;
    for (int step = 0; step < STEPS; step++) {
        const std::vector<Cell> tree = build_tree(points);
        for (int i = 0; i < n; i++) forces[i] = repulsion(tree, 0, points[i]);
        for (const auto& [i, j] : springs) {
            const double dx = points[j].x - points[i].x;
            const double dy = points[j].y - points[i].y;
            const double length = std::sqrt(dx * dx + dy * dy);
            forces[i].x += dx * length;
            forces[i].y += dy * length;
            forces[j].x -= dx * length;
            forces[j].y -= dy * length;
        }
        for (int i = 0; i < n; i++) {
            const Point force = forces[i];
            const double size = std::sqrt(force.x * force.x + force.y * force.y);
            const double scale = size > temperature ? temperature / size : 1.0;
            points[i].x += force.x * scale;
            points[i].y += force.y * scale;
        }
        temperature *= 0.9;
    }
    return points;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        const std::vector<Point> points = layout(g, region(g, REGION_SIZE));
        double spread = 0, checksum = 0;
        for (int i = 0; i < std::ssize(points); i++) {
            const Point p = points[i];
            spread += p.x * p.x + p.y * p.y;
            checksum += (i + 1) * std::abs(p.x - p.y);
        }
        return Answer{spread, checksum};
    });
}
