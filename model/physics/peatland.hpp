// Whether a column is still peatland, and its peat still thick. No include guard: see all.hpp.

template <class Real>
PEATVOX_FUNCTION Real peat_grade_now(ColumnLanes<Real> columns) {
    return columns[column::peat_grade] - columns[column::lost_grades];
}

/// 1 or 0.
template <class Real>
PEATVOX_FUNCTION Real is_peatland(ColumnLanes<Real> columns) {
    return lesser(peat_grade_now(columns), Real(1));
}

/// The organic matter that a layer can lose and still be peat. Not positive if it is no peat.
template <class Real, bool Extended>
PEATVOX_FUNCTION Real surplus_of_peat_kg_m2(Lanes<Real> rows, Real active_m, const Parameters& p) {
    const Real least_kg_m2 = rows[layer::mineral_kg_m2] * Real(p.peat_per_mineral);
    if constexpr (Extended) {
        return rows[layer::oxidisable_kg_m2] + rows[layer::floor_kg_m2] - least_kg_m2;
    } else {
        // A layer that started below the floor has less than that, which its density tells.
        const Real most_kg_m2 =
            mul_add(rows[layer::mineral_kg_m2], Real(p.floor_per_mineral), rows[layer::oxidisable_kg_m2]);
        return select(active_m < least_kg_m2 * rows[layer::rich_m_per_kg_m2], Real(0), most_kg_m2 - least_kg_m2);
    }
}

/// Metres of peat in the topsoil, and within the inventory's depth.
template <class Real>
struct PeatThickness {
    Real topsoil_m, shallow_m;

    PEATVOX_FUNCTION void add(Real peat_m, Real share_in_topsoil, Real shallow_share) {
        topsoil_m = mul_add(peat_m, share_in_topsoil, topsoil_m);
        shallow_m = mul_add(peat_m, shallow_share, shallow_m);
    }
};

/// Takes from each column the grades that its layers no longer earn. It also finds how much organic matter must go
/// before that can happen again: a firm layer, well clear of the limit, costs its whole surplus to lose.
template <class Real, bool Extended>
PEATVOX_STAGE void review_peatland(Lanes<Real> rows, int layer_count, ColumnLanes<Real> columns, int year_index,
                                   const Parameters& p) {
    PeatThickness<Real> all{Real(0), Real(0)};
    PeatThickness<Real> firm = all;
    Real most_m_per_kg_m2(1e-6F);
    Real top_m(0);
    for (int index = 0; index < layer_count && any_lane(top_m < Real(topsoil_m)); ++index) {
        const Real whole_m = rows[layer::whole_m];
        const Real active_m = whole_m - rows[layer::inert_m];
        const Real surplus_kg_m2 = surplus_of_peat_kg_m2<Real, Extended>(rows, active_m, p);
        const Real per_m = inverse(greater(whole_m, Real(1e-9F)));
        const Real in_topsoil = clamp01((Real(topsoil_m) - top_m) * per_m);
        const Real shallow = clamp01((Real(inventory_depth_m) - top_m) * per_m);
        all.add(select(surplus_kg_m2 > Real(0), active_m, Real(0)), in_topsoil, shallow);
        if constexpr (!Extended) {
            const auto is_firm = surplus_kg_m2 > rows[layer::mineral_kg_m2] * Real(0.25F * p.peat_per_mineral);
            const Real firm_m = select(is_firm, active_m, Real(0));
            firm.add(firm_m, in_topsoil, shallow);
            most_m_per_kg_m2 = greater(most_m_per_kg_m2, firm_m * inverse(greater(surplus_kg_m2, Real(1e-12F))));
        }
        top_m = top_m + whole_m;
        rows.first += layer::row_count(Extended) * block_lanes;
    }
    const Real earned = select(all.topsoil_m < Real(p.peatland_m), Real(0),
                               select(all.shallow_m < Real(p.thick_peat_m), Real(1), Real(2)));
    const Real grade = lesser(peat_grade_now(columns), earned);
    columns.add(column::peatland_years,
                (is_peatland(columns) - lesser(grade, Real(1))) * Real(static_cast<float>(year_index)));
    columns.set(column::lost_grades, columns[column::peat_grade] - grade);

    const Real plenty_m(1e6F);
    const Real spare_m = lesser(select(grade > Real(0.5F), firm.topsoil_m - Real(p.peatland_m), plenty_m),
                                select(grade > Real(1.5F), firm.shallow_m - Real(p.thick_peat_m), plenty_m));
    const Real rounding_m(1e-3F);
    columns.set(column::spare_kg_m2, greater(spare_m - rounding_m, Real(0)) * inverse(most_m_per_kg_m2));
}

/// At the start of a year. Where layers only oxidise, most years need no look at them.
template <class Real, bool Extended>
PEATVOX_FUNCTION void follow_peatland(const ColumnMemory& memory, int year_index, const Parameters& p) {
    const ColumnLanes<Real> columns{memory.column};
    const bool is_due = Extended ? year_index > 0 && any_lane(peat_grade_now(columns) > Real(0))
                                 : any_lane(columns[column::spare_kg_m2] < Real(0));
    if (is_due) review_peatland<Real, Extended>({memory.layers}, memory.layer_count, columns, year_index, p);
}

/// What the lost grades take from the sums that were made at the start. Only for whoever sums them.
template <class Real>
PEATVOX_FUNCTION void book_lost_status(ColumnLanes<Real> columns) {
    const Real lost_peatland = lesser(columns[column::peat_grade], Real(1)) - is_peatland(columns);
    const auto is_measured = columns[column::measured_mm] > Real(-1);
    columns.set(column::lost_peatland, lost_peatland);
    columns.set(column::lost_thick_peat, columns[column::lost_grades] - lost_peatland);
    columns.set(column::lost_measured_area, select(is_measured, lost_peatland, Real(0)));
    columns.set(column::lost_measured_mm, select(is_measured, lost_peatland * columns[column::measured_mm], Real(0)));
}

/// Likewise.
template <class Real>
PEATVOX_FUNCTION void book_off_peat(ColumnLanes<Real> columns) {
    const Real sunk_mm = columns[column::thinning_mm] + columns[column::consolidation_mm] +
                         columns[column::shrinkage_mm] + columns[column::deep_mm];
    columns.set(column::off_peat_mm, (Real(1) - is_peatland(columns)) * sunk_mm);
    columns.set(column::off_peat_oxidation_t_ha, (Real(1) - is_peatland(columns)) * columns[column::oxidation_t_ha]);
}

/// In steps of 15 µm, which add up without rounding: how deep a column was cut then leaves no trace in what it lost.
template <class Real>
PEATVOX_FUNCTION Real in_exact_steps(Real thickness_m) {
    return (thickness_m + Real(128)) - Real(128);
}

/// Before the first year, and for each map after that.
template <class Real, bool Extended>
PEATVOX_STAGE void measure_peat(Lanes<Real> rows, int layer_count, ColumnLanes<Real> columns, bool is_start,
                                const Parameters& p) {
    Real peat_m(0);
    for (int index = 0; index < layer_count; ++index, rows.first += layer::row_count(Extended) * block_lanes) {
        const Real active_m = rows[layer::whole_m] - rows[layer::inert_m];
        const auto is_peat = surplus_of_peat_kg_m2<Real, Extended>(rows, active_m, p) > Real(0);
        peat_m = peat_m + select(is_peat, in_exact_steps(active_m), Real(0));
    }
    if (is_start) columns.set(column::start_peat_m, peat_m);
    columns.set(column::lost_peat_m, columns[column::start_peat_m] - peat_m);
}
